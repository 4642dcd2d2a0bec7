/** An `id` is text, however much it looks like a number. */
export type Cell = string | boolean | { id: string | null | undefined } | null | undefined;

export interface CsvLayout<Item> {
  columns: readonly string[];
  rowsOf(item: Item): Cell[][];
}

/** Without it Excel reads the file in the computer's own code page. */
const BYTE_ORDER_MARK = '\uFEFF';
/** Excel writes a number of twelve digits with an exponent, and keeps only fifteen of a longer one. */
const MANGLED_BY_EXCEL = /^(?:\d{12,}|0\d+|\d+e\d+)$/i;

/** Control characters other than a line break, and the marks that reverse the direction of text. */
const UNPRINTABLE = /(?!\r?\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
/**
 * A spreadsheet that splits at semicolons or tabs meets the quotes around a cell in mid-text, and ignores them. So a
 * formula can also start after any semicolon or line break in the cell, and behind spaces or quotes.
 */
const FORMULA_START = /(?:^|[;\n])(?=[\p{Z}\p{Cf}"]*[=+\-@＝＋－＠])/gu;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;

/** Gives the text of one batch of items after another, with the header before the first. */
export function createCsvWriter<Item>(layout: CsvLayout<Item>, isForExcel = false): (items: readonly Item[]) => string {
  let start = (isForExcel ? BYTE_ORDER_MARK : '') + csvLine(layout.columns);
  return (items: readonly Item[]): string => {
    const lines = items.flatMap((item) => layout.rowsOf(item)).map((cells): string => csvLine(cells, isForExcel));
    const text = start + lines.join('');
    start = '';
    return text;
  };
}

/** A whole export, in pieces. The first comes only once the first page has been read. */
export async function* csvFile<Item>(
  layout: CsvLayout<Item>,
  pages: AsyncIterable<readonly Item[]>,
  isForExcel = false,
): AsyncGenerator<string> {
  const textOf = createCsvWriter(layout, isForExcel);
  for await (const items of pages) yield textOf(items);
  // With no page at all, this is the header.
  yield textOf([]);
}

/**
 * A line of any CSV export. Its first cell must be the bridge's own text, such as an id or a time: under another
 * separator, the whole line starts with it.
 */
export function csvLine(cells: readonly Cell[], isForExcel = false): string {
  return `${cells.map((cell): string => field(cell, isForExcel)).join(',')}\r\n`;
}

function field(cell: Cell, isForExcel: boolean): string {
  const isId = typeof cell === 'object' && cell !== null;
  const text = String((isId ? cell.id : cell) ?? '');
  // Only a formula makes Excel take digits as text. The pattern lets nothing into it that could end its string.
  if (isId && isForExcel && MANGLED_BY_EXCEL.test(text)) return `"=""${text}"""`;
  if (NEGATIVE_NUMBER.test(text)) return text;
  const safe = text.replace(UNPRINTABLE, spelledOut).replace(FORMULA_START, (before) => `${before}'`);
  return /[",;\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function spelledOut(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
