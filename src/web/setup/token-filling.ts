import { TOKEN_PLACEHOLDER } from './message.js';

/** The second is what the audit log leaves of a token, in a message copied from there. */
const TOKEN_STAND_INS = [`"${TOKEN_PLACEHOLDER}"`, '"[redacted]"'];

export function lacksToken(message: string): boolean {
  return TOKEN_STAND_INS.some((standIn) => message.includes(standIn));
}

export function fillToken(message: string, token: string): string {
  if (token === '') return message;
  return TOKEN_STAND_INS.reduce((text, standIn) => text.replace(standIn, () => JSON.stringify(token)), message);
}
