import { readFileSync } from 'node:fs';

/** The cells of the table whose header begins with `firstHeading`, without code marks or thousands separators. */
export function documentedTable(page: string, firstHeading: string): string[][] {
  const blocks = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8').split(/\r?\n\r?\n/);
  const table = blocks.find((block) => block.startsWith(`| ${firstHeading} |`));
  if (!table) throw new Error(`${page} has no table headed ${firstHeading}`);
  const cellsOf = (line: string) =>
    line
      .replace(/`|,(?=\d{3})/g, '')
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim());
  return table.trim().split('\n').slice(2).map(cellsOf);
}
