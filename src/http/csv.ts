export type Cell = string | boolean | null | undefined;

/** Control characters other than a line break, and the marks that reverse the direction of text. */
const UNPRINTABLE = /(?!\r?\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
/**
 * A spreadsheet that splits at semicolons or tabs meets the quotes around a cell in mid-text, and ignores them. So a
 * formula can also start after any semicolon or line break in the cell, and behind spaces or quotes.
 */
const FORMULA_START = /(?:^|[;\n])(?=[\p{Z}\p{Cf}"]*[=+\-@＝＋－＠])/gu;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;

/**
 * A line of any CSV export. Its first cell must be the bridge's own text, such as an id or a time: under another
 * separator, the whole line starts with it.
 */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(field).join(',')}\r\n`;
}

function field(cell: Cell): string {
  const text = String(cell ?? '');
  if (NEGATIVE_NUMBER.test(text)) return text;
  const safe = text.replace(UNPRINTABLE, spelledOut).replace(FORMULA_START, (before) => `${before}'`);
  return /[",;\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function spelledOut(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
