/** The tag is `{.json}`, the rest of the line above the message, or one word. */
const OPENING =
  /^[\s\u200b]*(?:`{3,}|~{3,})(?:[ \t]*\{\.?[\w-]+\}|[^\r\n{[]*(?=[\r\n]\s*\{)|[ \t]*[\w+#-]+(?=[\s{["]))?/;

/**
 * A message copied from a chat or a web page often comes inside a Markdown code fence. The fence turns into spaces, so
 * that a fault keeps its line and column. As in Markdown, the closing one may be missing.
 */
export function blankCodeFence(text: string): string {
  const opening = OPENING.exec(text)?.[0];
  if (opening === undefined) return text;
  let end = text.length;
  while (end > opening.length && /[\s\u200b`~]/.test(text.charAt(end - 1))) end--;
  return opening.replace(/\S/g, ' ') + text.slice(opening.length, end);
}
