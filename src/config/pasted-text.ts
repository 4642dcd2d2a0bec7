/** Opens or closes a Markdown code fence, with or without a tag such as `yaml`. */
export const FENCE_LINE: RegExp = /^[\s\u200B]*(?:`{3,}[^`]*|~{3,}(?!~).*)$/;

function isContent(line: string): boolean {
  return /^[\s\u200B]*[^\s\u200B#]/.test(line);
}

/**
 * Settings copied from a chat or a web page often come inside a code fence, or half of one. Its lines are emptied, so
 * that a fault keeps its line number.
 */
export function blankCodeFence(text: string): string {
  const lines = text.split('\n');
  for (const index of [lines.findIndex(isContent), lines.findLastIndex(isContent)]) {
    if (FENCE_LINE.test(lines[index] ?? '')) lines[index] = '';
  }
  return lines.join('\n');
}

/** Text copied from a web page has no-break spaces where YAML needs plain ones. */
export function withPlainSpaces(text: string): string {
  return text.replace(/^[ \u00A0-]+|:\u00A0+/gm, (spacing) => spacing.replaceAll('\u00A0', ' '));
}
