import { newId } from '../ids.js';

const TIME_LENGTH = 9;
const TOKEN_MARK = '-t';

/** What an alert's id tells any instance about its arrival, with no read of the store. */
export interface Arrival {
  /** On the clock of the host that took it. */
  receivedAt: number;
  /** Its token's place among those of the settings, where a bot has several. It says nothing of the token itself. */
  tokenIndex: number | null;
}

export function newAlertId({ receivedAt, tokenIndex }: Arrival): string {
  return tokenIndex === null ? newId(receivedAt) : `${newId(receivedAt)}${TOKEN_MARK}${tokenIndex}`;
}

export function arrivalOf(alertId: string): Arrival {
  const [, tokenIndex] = alertId.split(TOKEN_MARK);
  return {
    receivedAt: Number.parseInt(alertId.slice(0, TIME_LENGTH), 36),
    tokenIndex: tokenIndex === undefined ? null : Number(tokenIndex),
  };
}
