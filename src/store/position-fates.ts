import type { PositionFate } from '../domain/audit.js';
import type { Fact, FillFact, OrderTotalFact } from '../domain/fact.js';
import { closingSide, type Order, positionSideOf } from '../domain/order.js';
import type { PositionRecord } from '../domain/position-record.js';
import type { Trade } from '../domain/trade.js';
import { tradeView } from '../domain/trade-view.js';
import type { Sql } from './database.js';
import { orderOf, tradeInRow } from './formats/earlier-records.js';
import { type RecordRow, recordOf } from './rows.js';

// No row links an order to its trade, since a late fill can still join or split trades. So the link is found by time:
// each read starts at the order and stops at the position's close.

/** An order's times are the bridge's estimate of the exchange's clock, and a trade's are the exchange's own. */
const CLOCK_ERROR_MS = 5000;
/** An order of format 1 does not name the trade before it, so only its time tells the two apart. */
const EARLIER_EXIT_ERROR_MS = 500;
/** More than a bot can close on one instrument in ten seconds. */
const NEAR_TRADES = 1000;
const OF_RECORD = 'account = ? AND mode = ? AND bot = ? AND instrument = ?';

/** Given an execution's orders: one for its exit and one for its entry, where they have traded. */
export type FateReader = (orders: readonly Order[]) => Promise<PositionFate[]>;

/** The first trade on the order's side of its instrument to close after that time. */
type TradeFinder = (order: Order, after: number) => Promise<Trade | undefined>;

/** Serves one transaction, since it remembers what it has found. */
export function createFateReader(sql: Sql): FateReader {
  const firstTradeAfter = createTradeFinder(sql);
  return (orders: readonly Order[]): Promise<PositionFate[]> => {
    const fates = (['exit', 'entry'] as const).flatMap((purpose) => {
      const order = orders.find((each) => each.purpose === purpose && each.averagePrice !== null);
      return order ? fateOf(sql, firstTradeAfter, order, purpose) : [];
    });
    return Promise.all(fates);
  };
}

async function fateOf(
  sql: Sql,
  firstTradeAfter: TradeFinder,
  order: Order,
  purpose: PositionFate['purpose'],
): Promise<PositionFate> {
  const unclosed = { side: positionSideOf(order), purpose, trade: null, closePrice: null };
  let trade = (await nearTrade(sql, order)) ?? (await firstTradeAfter(order, order.createdAt + CLOCK_ERROR_MS));
  // A limit order can rest while one position ends, and fill into the next.
  const filledAt = trade && order.type === 'limit' ? await firstFillAt(sql, order, trade) : order.deadline;
  if (trade && filledAt === null) trade = await firstTradeAfter(order, trade.closedAt);
  if (!trade)
    return { ...unclosed, state: ((await readRecord(sql, order))?.isFollowed ?? true) ? 'open' : 'untracked' };
  if (filledAt !== null && trade.openedAt > filledAt + CLOCK_ERROR_MS) return { ...unclosed, state: 'untracked' };
  const view = tradeView(trade);
  const sized = view.coins === null ? tradeView(trade, (await readRecord(sql, order))?.contract?.value) : view;
  return { ...unclosed, state: 'closed', trade: sized, closePrice: await closePriceOf(sql, trade) };
}

/** Format 1 kept no facts, and can be read before it is upgraded. Its trades alone have no `funding`. */
function hasFacts(trade: Trade): boolean {
  return trade.funding !== null;
}

/** A quote inside a record's text is escaped, so this can only match a field. */
function field(name: string, value: string): string {
  return `%${JSON.stringify(name)}:${JSON.stringify(value)}%`;
}

/** Those on the order's side of its instrument, oldest first. */
async function tradesClosed(sql: Sql, order: Order, after: number, until: number, limit: number): Promise<Trade[]> {
  const fields = [
    field('account', order.account),
    field('instrument', order.instrument),
    field('side', positionSideOf(order)),
  ];
  const rows = await sql.all<RecordRow>(
    `SELECT record FROM trades WHERE (bot || ' ' || mode) = ? AND closed_at > ? AND closed_at <= ?
      AND record LIKE ? AND record LIKE ? AND record LIKE ? ORDER BY closed_at, ordinal LIMIT ?`,
    [`${order.bot} ${order.mode}`, Math.floor(after), Math.floor(until), ...fields, limit],
  );
  return rows.map(tradeInRow);
}

/**
 * A search passes over all that the bot closed on other instruments meanwhile. A page goes back in time, so each search
 * ends where a later one began, and the many alerts of one position do not each go all the way.
 */
function createTradeFinder(sql: Sql): TradeFinder {
  const searches = new Map<string, { after: number; found: Promise<Trade | undefined> }[]>();
  return (order: Order, after: number): Promise<Trade | undefined> => {
    const key = JSON.stringify([order.account, order.mode, order.bot, order.instrument, positionSideOf(order)]);
    const begun = searches.get(key) ?? [];
    const [later] = begun.filter((each) => each.after >= after).sort((one, other) => one.after - other.after);
    const found = tradesClosed(sql, order, after, later?.after ?? Number.MAX_SAFE_INTEGER, 1).then(
      ([trade]) => trade ?? later?.found,
    );
    searches.set(key, [...begun, { after, found }]);
    return found;
  };
}

/** Of those that closed near the moment when the order was placed, the first after it. The order names the one before. */
async function nearTrade(sql: Sql, order: Order): Promise<Trade | undefined> {
  const { createdAt, followsTradeId, reduceOnly } = order;
  const near = await tradesClosed(sql, order, createdAt - CLOCK_ERROR_MS, createdAt + CLOCK_ERROR_MS, NEAR_TRADES);
  const later = near.slice(near.findIndex(({ id }) => id === followsTradeId) + 1);
  const earliest = createdAt - (reduceOnly ? EARLIER_EXIT_ERROR_MS : 0);
  return later.find((trade) => hasFacts(trade) || trade.closedAt >= earliest);
}

/** The trade's fills from `from` to its close that match `pattern`, oldest first. Recent ones are not final yet. */
async function fillsOf(sql: Sql, trade: Trade, from: number, pattern: string): Promise<(FillFact | OrderTotalFact)[]> {
  const { account, mode, bot, instrument, closedAt } = trade;
  const [final, recent] = await Promise.all([
    sql.all<RecordRow>(
      'SELECT record FROM facts WHERE bot = ? AND at >= ? AND at <= ? AND instrument = ? AND mode = ? AND record LIKE ?',
      [bot, Math.floor(from), Math.floor(closedAt), instrument, mode, pattern],
    ),
    sql.all<RecordRow>(`SELECT record FROM open_facts WHERE ${OF_RECORD} AND record LIKE ?`, [
      account,
      mode,
      bot,
      instrument,
      pattern,
    ]),
  ]);
  return [...final.map((row) => recordOf<{ fact: Fact }>(row).fact), ...recent.map((row) => recordOf<Fact>(row))]
    .filter((fact) => fact.kind === 'fill' || fact.kind === 'order_total')
    .filter(({ at }) => at >= from && at <= closedAt)
    .sort((first, second) => first.at - second.at);
}

/** Null if the order had not traded by the time that this trade closed. */
async function firstFillAt(sql: Sql, order: Order, trade: Trade): Promise<number | null> {
  if (!hasFacts(trade) || order.reduceOnly || order.createdAt <= trade.openedAt) return trade.openedAt;
  const [first] = await fillsOf(
    sql,
    trade,
    order.createdAt - CLOCK_ERROR_MS,
    field('clientOrderId', order.clientOrderId),
  );
  if (first) return first.at;
  // An order from before the upgrade may have filled with no fact to show for it.
  const inherited = (await readRecord(sql, order))?.inherited;
  return inherited && order.followsTradeId === null ? trade.openedAt : null;
}

async function closePriceOf(sql: Sql, trade: Trade): Promise<PositionFate['closePrice']> {
  if (trade.closedBy === 'exit' || !hasFacts(trade)) return null;
  const fills = await fillsOf(sql, trade, trade.closedAt, field('closer', trade.closedBy));
  const last = fills.findLast(({ side }) => side === closingSide(trade.side));
  const orderId = last?.source.clientOrderId;
  const row = orderId && (await sql.first<RecordRow>('SELECT record FROM orders WHERE id = ?', [orderId]));
  return (row ? orderOf(row).averagePrice : null) ?? last?.price ?? null;
}

async function readRecord(sql: Sql, { account, mode, bot, instrument }: Order): Promise<PositionRecord | undefined> {
  const format = await sql.first<{ version: number }>('SELECT version FROM bridge_format');
  if (format?.version === 1) return undefined;
  const row = await sql.first<RecordRow>(`SELECT record FROM positions WHERE ${OF_RECORD}`, [
    account,
    mode,
    bot,
    instrument,
  ]);
  return row && recordOf<PositionRecord>(row);
}
