import { hash } from 'node:crypto';
import type { FactChange, PositionRecord } from '../domain/position-record.js';
import type { Trade } from '../domain/trade.js';

export interface PositionRow {
  account: string;
  mode: string;
  bot: string;
  instrument: string;
  record: string;
}

/** A final fact. Its `record` is `{ fact, booking }`. */
export interface FactRow extends PositionRow {
  id: string;
  kind: string;
  at: number;
}

export interface TradeRow {
  id: string;
  mode: string;
  bot: string;
  closed_at: number;
  record: string;
}

const FACT_ID_DIGEST_LENGTH = 16;

export function positionRow(position: PositionRecord): PositionRow {
  const { account, mode, bot, instrument } = position;
  return { account, mode, bot, instrument, record: JSON.stringify(position) };
}

/**
 * The id comes from the content. A fact that is made final twice is then stored once, while an order's running total
 * that grew after it was final gets a second row, and no booking is lost. The time leads so that the index grows at its end.
 */
export function finalFactRows(changes: readonly FactChange[]): FactRow[] {
  return changes.flatMap(({ account, mode, bot, instrument, fact, booking }) => {
    if (!fact || !booking) return [];
    const at = Math.floor(fact.at);
    const record = JSON.stringify({ fact, booking });
    const digest = hash('sha256', JSON.stringify([account, mode, bot, instrument, record]), 'base64url');
    const id = `${at}-${digest.slice(0, FACT_ID_DIGEST_LENGTH)}`;
    return { id, account, mode, bot, instrument, kind: fact.kind, at, record };
  });
}

export function tradeRow(trade: Trade): TradeRow {
  const { id, mode, bot, closedAt } = trade;
  return { id, mode, bot, closed_at: Math.floor(closedAt), record: JSON.stringify(trade) };
}
