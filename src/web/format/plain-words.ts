import { sentence } from './wording.js';

/** A reason says what to do, and then quotes OKX. More can follow, such as that the position is still open. */
const QUOTED_REPLY = /\. (OKX answered \d+(?: \(.*?\))?)(?=[.;] |\.?$)/s;
const REFUSAL_CODE = /(?<=^Refused an alert) \(\w+\)/;

/** A message as a sentence for the console, and apart from it any code and reply of OKX's that it quotes. */
export function plainWords(message: string): { text: string; reply: string | null } {
  return {
    text: sentence(message.replace(QUOTED_REPLY, '').replace(REFUSAL_CODE, '')),
    reply: QUOTED_REPLY.exec(message)?.[1] ?? null,
  };
}
