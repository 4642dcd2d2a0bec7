import type { Trade } from '../../src/domain/trade.js';
import { BTC } from './fixtures.js';

export const FIRST_CLOSE = Date.parse('2026-01-01T00:00:00Z');
export const MINUTE_MS = 60_000;

let lastId = 0;

/** Trades with these profits, oldest first and a minute apart. */
export function closedTrades(profits: readonly (string | number)[], fields: Partial<Trade> = {}): Trade[] {
  return profits.map((profit, index) => ({
    ...{ id: `trade-${++lastId}`, account: 'main', mode: 'dry-run', bot: 'trend', instrument: BTC, side: 'long' },
    ...{ size: '1', entryPrice: '50000', exitPrice: '50100', closedBy: 'exit', currency: 'USDT', fees: '0.1' },
    ...{ openedAt: FIRST_CLOSE - MINUTE_MS, closedAt: FIRST_CLOSE + index * MINUTE_MS, runUp: '2', drawdown: '-1' },
    funding: '0',
    profit: String(profit),
    ...fields,
  })) as Trade[];
}
