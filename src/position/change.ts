import { type Decimal, ZERO } from '../domain/decimal.js';
import type { OpenPosition, PositionState } from '../domain/position-record.js';
import type { Closer } from '../domain/trade.js';
import type { Lot } from './arithmetic.js';
import { NO_TOTALS } from './totals.js';

export const EMPTY_STATE: PositionState = {
  position: null,
  userSizes: { long: '0', short: '0' },
  lastTrades: { long: null, short: null },
  totals: NO_TOTALS,
};

/** A position that has ended. */
export interface Closing {
  position: OpenPosition;
  closedBy: Closer;
  closedAt: number;
  alertId: string | null;
  /** An adjustment ended it, so its exit price stands only until the real fill is listed. */
  isEstimate: boolean;
  /** The bot went on to the other side, and what was left of this one is the user's. */
  isLeftOpen?: true;
}

/** What one fact does to a record. */
export interface Change {
  /** Its totals do not include `profit` and `fee` yet. */
  state: PositionState;
  /** Null where the fact was none of the bot's business. */
  money: { lot: Lot | null; profit: Decimal; fee: Decimal } | null;
  closings: Closing[];
}

export function withoutMoney(state: PositionState): Change {
  return { state, money: null, closings: [] };
}

export function withMoney(state: PositionState, profit: Decimal, fee: Decimal = ZERO): Change {
  return { state, money: { lot: null, profit, fee }, closings: [] };
}

export function ended(state: PositionState, { position, closedBy, closedAt }: Closing): PositionState {
  const lastTrades = { ...state.lastTrades, [position.side]: { id: position.id, closedBy, closedAt } };
  const { lastCurrency: _, ...rest } = state;
  return { ...rest, position: null, lastTrades, ...(position.currency && { lastCurrency: position.currency }) };
}
