import type { BalanceReport, PositionList, Push } from '../../domain/exchange.js';
import type { Redact } from '../../domain/redaction.js';
import { readBalance, readOrder, readPositions, typeOf } from './account-rows.js';
import { nestedRows, type Row, unlessMalformed } from './fields.js';
import type { OddRows } from './odd-rows.js';
import { parsed } from './reply.js';

const MAX_PAGES = 100;

export interface PushDependencies {
  /** OKX's time. */
  now(): number;
  listener(push: Push): void;
  oddRows: OddRows;
  redact: Redact;
}

/** Gives all the pages of a snapshot with its last one, if none was missed. Otherwise null. */
function createPageCollector<T>(): (message: Row, page: T) => T[] | null {
  let pages: T[] = [];
  return ({ eventType, curPage, lastPage }: Row, page: T): T[] | null => {
    if (eventType !== 'snapshot') return null;
    const number = Number(curPage);
    if (number !== pages.length + 1 || number > MAX_PAGES) pages = [];
    if (number !== pages.length + 1) return null;
    pages.push(page);
    return lastPage === true ? pages.splice(0) : null;
  };
}

function joinPositions(pages: readonly PositionList[]): PositionList {
  return { positions: pages.flatMap(({ positions }) => positions), oddRows: pages.flatMap(({ oddRows }) => oddRows) };
}

function joinBalances(pages: readonly BalanceReport[]): BalanceReport {
  return {
    currencies: new Map(pages.flatMap(({ currencies }) => [...currencies])),
    oddRows: pages.flatMap(({ oddRows }) => oddRows),
    // The whole is only as new as its oldest part.
    updatedAt: Math.min(...pages.map(({ updatedAt }) => updatedAt)),
  };
}

/** Passes on the pushes of one private connection. No row, however odd, ends it. */
export function createPushReader({
  now,
  listener,
  oddRows,
  redact,
}: PushDependencies): (channel: unknown, message: Row) => void {
  const collectPositions = createPageCollector<PositionList>();
  const collectBalances = createPageCollector<BalanceReport>();

  function passOrder(row: Row): void {
    const order = parsed(() => (typeOf(row) ? readOrder(row) : null), redact);
    if (!order.ok) oddRows.report('an update on an order', row, order.failure, true);
    else if (order.value) listener({ kind: 'order', order: order.value });
  }

  function passBalance(message: Row, row: Row): void {
    const read = parsed(() => readBalance(row, redact), redact);
    const page: BalanceReport = read.ok
      ? read.value
      : { currencies: new Map(), oddRows: [{ subject: null, failure: read.failure }], updatedAt: now() };
    const whole = collectBalances(message, page);
    listener({ kind: 'balance', balance: whole ? joinBalances(whole) : page, isComplete: whole !== null });
  }

  return (channel: unknown, message: Row): void => {
    // A push without a list counts as one row that says nothing.
    const rows = unlessMalformed(() => nestedRows(message, 'data')) ?? [{}];
    if (channel === 'orders') {
      for (const row of rows) passOrder(row);
    } else if (channel === 'positions') {
      const page = readPositions(rows, redact);
      const whole = collectPositions(message, page);
      listener({ kind: 'positions', ...(whole ? joinPositions(whole) : page), isComplete: whole !== null });
    } else if (channel === 'account') {
      for (const row of rows) passBalance(message, row);
    }
  };
}
