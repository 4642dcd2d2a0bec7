import { sentence } from '../format/wording.js';

/** A reason says what to do first, and quotes OKX last. */
const QUOTED_REPLY = /(?<=\.) (OKX answered \d+\b.*)$/s;
const REFUSAL_CODE = /(?<=^Refused an alert) \(\w+\)/;

/** A message as a sentence for the console, and apart from it any code and reply of OKX's that it ends with. */
export function plainWords(message: string): { text: string; reply: string | null } {
  return {
    text: sentence(message.replace(QUOTED_REPLY, '').replace(REFUSAL_CODE, '')),
    reply: QUOTED_REPLY.exec(message)?.[1] ?? null,
  };
}
