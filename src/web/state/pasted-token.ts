/** A header can carry nothing else, and the admin port takes no more than 16 kB of them. */
const SENDABLE = /^[\x20-\x7e\xa0-\xff]{1,4096}$/;
/** No token has these. Chats and mail add them, and wrap a long line. */
const BLANKS = /[\s\p{Cc}\p{Cf}]/gu;
const QUOTE = '["\'`“”„‟‘’‚‛«»‹›]';
/** From the settings file, `.env` or a header: `token:`, `"token":`, `ADMIN_TOKEN=`, `Bearer`. */
const LABEL = new RegExp(`token${QUOTE}?\\s*[:=]|\\bbearer\\s`, 'i');
const NEAREST_QUOTES = new RegExp(`^\\s*${QUOTE}(.*?)${QUOTE}`, 's');
const OUTER_QUOTES = new RegExp(`^\\s*${QUOTE}(.*)${QUOTE}`, 's');
/** What is left of a pair that was copied in part. */
const STRAY_QUOTE = new RegExp(`^\\s*${QUOTE}|${QUOTE}?[\\s,;}]*$`, 'g');
const LONGEST_TEXT = 8192;

/** What the token in a pasted text may be, likeliest first: 11 readings at most, the text as it is among them. */
export function tokensIn(pasted: string): string[] {
  const text = pasted.slice(0, LONGEST_TEXT).replace(/\p{Cf}/gu, '');
  const label = LABEL.exec(text);
  const values = label ? [text.slice(label.index + label[0].length), text] : [text];
  const readings = values.flatMap((value) => [
    NEAREST_QUOTES.exec(value)?.[1],
    OUTER_QUOTES.exec(value)?.[1],
    value.replace(STRAY_QUOTE, ''),
    value,
    // A comment or the next setting may follow.
    value.trim().split(/\s/)[0],
  ]);
  const tokens = [...readings.map((reading) => reading?.replace(BLANKS, '') ?? ''), text.trim()];
  return [...new Set(tokens)].filter((token) => SENDABLE.test(token));
}
