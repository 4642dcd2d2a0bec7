import { hash } from 'node:crypto';
import { type DecimalText, decimal } from '../../domain/decimal.js';
import { parseInstrumentId } from '../../domain/instrument.js';
import { closingSide, type Order } from '../../domain/order.js';
import type { Owner } from '../../domain/owner.js';
import type {
  OpenPosition,
  OrderTotal,
  PositionRecord,
  RecordKey,
  StrategyPosition,
  Totals,
} from '../../domain/position-record.js';
import type { MarginMode } from '../../domain/settings.js';
import type { Side } from '../../domain/signal.js';

interface Holding {
  side: Side;
  size: DecimalText;
  entryPrice: DecimalText;
  openedAt: number;
  openedByStamp: number | null;
  closedSize: DecimalText;
  closedEntryPrice: DecimalText | null;
  closedExitPrice: DecimalText | null;
  grossProfit: DecimalText;
  fees: DecimalText;
  runUp: DecimalText;
  drawdown: DecimalText;
  /** The best price seen since the last entry. */
  bestPrice: DecimalText | null;
}

/** What format 1 stored of one bot on one instrument. */
export interface Book extends RecordKey {
  marginMode: MarginMode;
  holding: Holding | null;
  overtakenBefore: Record<Side, number>;
  strategy: StrategyPosition | null;
  /** Fills were read from `since` on. Those up to `lastFillId`, or up to the time `sizedAt`, are in the holding. */
  fillCursor: { since: number | null; lastFillId: string | null; sizedAt: number };
  lastExecution: { id: string; alertId: string } | null;
}

/** What format 1 stored of a bot's realised profit in one currency. */
export interface Ledger extends Owner {
  currency: string;
  profit: DecimalText;
  day: string;
  dayProfit: DecimalText;
}

function keyOf({ account, mode, bot }: Owner, name: string | undefined): string {
  return JSON.stringify([account, mode, bot, name]);
}

function currencyKeyOf(book: Book): string {
  return keyOf(book, parseInstrumentId(book.instrument)?.settleCurrency);
}

/** A place for the profit of a ledger that has no book. Such an id settles in its first part, listed or not. */
function emptyBookFor({ account, mode, bot, currency }: Ledger): Book {
  return {
    account,
    mode,
    bot,
    instrument: `${currency}-USD-SWAP`,
    marginMode: 'cross',
    holding: null,
    overtakenBefore: { long: 0, short: 0 },
    strategy: null,
    fillCursor: { since: null, lastFillId: null, sizedAt: 0 },
    lastExecution: null,
  };
}

function isActiveTrailingStop({ trigger, side, cancellation }: Order, holding: Holding): boolean {
  if (trigger?.kind !== 'trailing' || side !== closingSide(holding.side)) return false;
  // That one belongs to the position before.
  if (cancellation?.code === 'position_closed') return false;
  if (trigger.activationPrice === null) return true;
  if (holding.bestPrice === null) return false;
  const best = decimal(holding.bestPrice);
  return holding.side === 'long' ? best.gte(trigger.activationPrice) : best.lte(trigger.activationPrice);
}

function openPositionOf(book: Book, holding: Holding, orders: readonly Order[]): OpenPosition {
  const { bestPrice: _, ...figures } = holding;
  return {
    // No trade of format 1 has a hyphen in its id.
    id: `${Math.floor(holding.openedAt).toString(36)}-${hash('sha256', keyOf(book, book.instrument)).slice(0, 12)}`,
    ...figures,
    leg: 'net',
    settledProfit: '0',
    funding: '0',
    movedStopLossPrice: null,
    movedTakeProfitPrice: null,
    isTrailingActive: orders.some((order) => isActiveTrailingStop(order, holding)),
    firedStop: null,
  };
}

/**
 * Just before the open position began, so that all its funding is read and none of an earlier trade's. Null for a book
 * whose fills were not being read.
 */
function checkpointTimeOf({ fillCursor, holding }: Book): number | null {
  const start = holding?.openedAt ?? fillCursor.since;
  return start === null ? null : start - 1;
}

function countedOf(orders: readonly Order[]): Record<string, OrderTotal> {
  const counted: Record<string, OrderTotal> = {};
  for (const { trigger, exchangeOrderId, filledSize, averagePrice, fee, profit } of orders) {
    if (trigger !== null || exchangeOrderId === null || averagePrice === null) continue;
    counted[exchangeOrderId] = { size: filledSize, price: averagePrice, fee, reportedProfit: profit };
  }
  return counted;
}

function totalsOf(ledger: Ledger | undefined): Totals {
  const { profit = '0', day = null, dayProfit = '0' } = ledger ?? {};
  return { profit, potProfit: profit, day, dayProfit };
}

function positionRecordOf(book: Book, ledger: Ledger | undefined, orders: readonly Order[]): PositionRecord {
  const { account, mode, bot, instrument, marginMode, holding, overtakenBefore, strategy, fillCursor } = book;
  const checkpointTime = checkpointTimeOf(book);
  return {
    account,
    mode,
    bot,
    instrument,
    marginMode,
    contract: null,
    checkpoint: {
      at: checkpointTime ?? 0,
      state: {
        position: holding && openPositionOf(book, holding, orders),
        userSizes: { long: '0', short: '0' },
        lastTrades: { long: null, short: null },
        totals: totalsOf(ledger),
      },
      counted: countedOf(orders),
      listed: {},
    },
    isFollowed: checkpointTime !== null,
    inherited: { billId: fillCursor.lastFillId, at: fillCursor.sizedAt },
    swings: {},
    memory: { overtakenBefore, strategy, lastEntry: null },
    lastExecution: book.lastExecution,
  };
}

/**
 * A bot's totals are the sum over its records, so each ledger goes to just one: the first in its currency. `orders` are
 * the open ones. The exchange may list an ended order's fills again, and the engine knows those by the stored order.
 */
export function positionRecordsOf(
  books: readonly Book[],
  ledgers: readonly Ledger[],
  orders: readonly Order[],
): PositionRecord[] {
  const unplaced = new Map(ledgers.map((ledger) => [keyOf(ledger, ledger.currency), ledger]));
  const ordersByBook = new Map(books.map((book): [string, Order[]] => [keyOf(book, book.instrument), []]));
  for (const order of orders) ordersByBook.get(keyOf(order, order.instrument))?.push(order);

  const records: PositionRecord[] = [];
  for (const book of books) {
    const ownOrders = ordersByBook.get(keyOf(book, book.instrument)) ?? [];
    records.push(positionRecordOf(book, unplaced.get(currencyKeyOf(book)), ownOrders));
    unplaced.delete(currencyKeyOf(book));
  }
  for (const ledger of unplaced.values()) records.push(positionRecordOf(emptyBookFor(ledger), ledger, []));
  return records;
}
