import type { Decimal } from '../../domain/decimal.js';
import type { CoinOutflow, Exchange, FillReport, PaymentReport } from '../../domain/exchange.js';
import type { JsonObject } from '../../domain/json.js';
import type { Log } from '../../domain/log.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { MarginMode } from '../../domain/settings.js';
import { readFill } from './account-rows.js';
import { BILL_TYPES, FORCED_BILL_TYPES, readForcedClose, readOutflow, readPayment } from './bill-rows.js';
import { type Endpoint, INSTRUMENT_TYPES, type InstrumentType, instrumentTypeOf } from './endpoints.js';
import { digits, optionalAmount, type Row, text } from './fields.js';
import { parsed } from './reply.js';
import type { Rest } from './rest.js';

/** The quicker endpoints keep three days of fills and seven of bills. An hour is left for reading them. */
const RECENT_FILLS_MS = 71 * 3_600_000;
const RECENT_BILLS_MS = 167 * 3_600_000;
/** The bridge's reading of OKX's clock may be a little behind it. */
const END_MARGIN_MS = 60_000;
/** A fill and its bill are stamped a moment apart. */
const STAMP_MARGIN_MS = 60_000;
/** OKX rounds the same profit differently in a fill and in its bill. */
const ROUNDING_ERROR = '0.00000001';
const MAX_REMEMBERED_WARNINGS = 1000;

export type AccountHistory = Pick<Exchange, 'fills' | 'payments' | 'coinOutflows' | 'forcedCloses'>;

interface Dependencies {
  rest: Rest;
  /** OKX's time. */
  now(): number;
  log: Log;
  redact: Redact;
}

type Reader<T> = (row: Row) => T | null;

/** All the lists as one, or the first failure. */
async function joined<T>(reads: readonly Promise<Outcome<T[]>>[]): Promise<Outcome<T[]>> {
  const lists = await Promise.all(reads);
  return lists.find((list) => !list.ok) ?? succeeded(lists.flatMap((list) => (list.ok ? list.value : [])));
}

function oldestFirst<T extends { at: number }>(
  list: Outcome<T[]>,
  since: number,
  idOf: (item: T) => string,
): Outcome<T[]> {
  if (!list.ok) return list;
  const wanted = list.value.filter(({ at }) => at >= since);
  return succeeded(wanted.sort((first, second) => Number(BigInt(idOf(first)) - BigInt(idOf(second)))));
}

/** The fills and bills of the whole account. */
export function createAccountHistory({ rest, now, log, redact }: Dependencies): AccountHistory {
  const warnedOf = new Set<unknown>();

  /** One list serves every instrument, so a row that cannot be read is left out, or it would hold up all the others. */
  function readOrSkip<T>(row: Row, read: Reader<T>): T[] {
    const item = parsed(() => read(row), redact);
    if (item.ok) return item.value === null ? [] : [item.value];
    if (warnedOf.has(row.billId)) return [];
    if (warnedOf.size >= MAX_REMEMBERED_WARNINGS) warnedOf.clear();
    warnedOf.add(row.billId);
    log.warn(`Bill ${digits(row, 'billId')} is left out of the bridge's figures. ${item.failure.message}`);
    return [];
  }

  async function list<T>(
    endpoint: Endpoint,
    filter: JsonObject,
    since: number,
    read: Reader<T>,
  ): Promise<Outcome<T[]>> {
    // OKX does not say whether `begin` itself is included, and without `end` it may page from the oldest row.
    const begin = Math.max(0, Math.floor(since) - 1);
    const span = { begin: String(begin), end: String(Math.max(begin, Math.floor(now())) + END_MARGIN_MS) };
    const rows = await rest.readPages(endpoint, { ...filter, ...span }, 'billId', (row) => readOrSkip(row, read));
    return rows.ok ? succeeded(rows.value.flat()) : rows;
  }

  function listFills<T>(
    types: readonly InstrumentType[],
    since: number,
    read: Reader<T>,
    only: JsonObject = {},
  ): Promise<Outcome<T[]>> {
    const readWanted = (row: Row): T | null =>
      types.some((type) => type === text(row, 'instType')) ? read(row) : null;
    if (now() - since >= RECENT_FILLS_MS) {
      return joined(
        types.map((instType) => list('privateGetTradeFillsHistory', { instType, ...only }, since, readWanted)),
      );
    }
    return list(
      'privateGetTradeFills',
      types.length === 1 && types[0] ? { instType: types[0], ...only } : {},
      since,
      readWanted,
    );
  }

  function listBills<T>(filter: JsonObject, since: number, read: Reader<T>): Promise<Outcome<T[]>> {
    const isRecent = now() - since < RECENT_BILLS_MS;
    return list(isRecent ? 'privateGetAccountBills' : 'privateGetAccountBillsArchive', filter, since, read);
  }

  function billsOf(kind: PaymentReport['kind'], since: number): Promise<Outcome<PaymentReport[]>> {
    return listBills({ type: BILL_TYPES[kind] }, since, (row) => readPayment(row, kind));
  }

  /** A penalty is what a liquidation's bill lost beyond its fill. Until the fill is listed, none is reported. */
  async function penalties(since: number): Promise<Outcome<PaymentReport[]>> {
    const bills = await billsOf('penalty', since);
    if (!bills.ok || bills.value.length === 0) return bills;
    const types = [...new Set(bills.value.map(({ instrument }) => instrumentTypeOf(instrument)))];
    const from = Math.min(...bills.value.map(({ at }) => at)) - STAMP_MARGIN_MS;
    const readProfit = (row: Row): [string, Decimal | null] => [digits(row, 'billId'), optionalAmount(row, 'fillPnl')];
    const fills = await listFills(types, from, readProfit);
    if (!fills.ok) return fills;
    const profits = new Map(fills.value);
    return succeeded(
      bills.value.flatMap((bill) => {
        const profit = profits.get(bill.billId);
        const amount = profit && bill.amount.minus(profit);
        return amount?.neg().gt(ROUNDING_ERROR) ? [{ ...bill, amount }] : [];
      }),
    );
  }

  return {
    async fills(since: number, instId?: string): Promise<Outcome<FillReport[]>> {
      let fills = instId ? await listFills([instrumentTypeOf(instId)], since, readFill, { instId }) : null;
      // OKX refuses to be asked about an instrument that it has delisted, but still lists its fills with the others.
      if (!fills || (!fills.ok && fills.failure.code === 'unknown_instrument'))
        fills = await listFills(INSTRUMENT_TYPES, since, readFill);
      return oldestFirst(fills, since, ({ fillId }) => fillId);
    },
    async payments(since: number): Promise<Outcome<PaymentReport[]>> {
      // OKX filters by one type at a time, and with no filter every trade's bill would come too.
      const all = await joined([billsOf('funding', since), billsOf('settlement', since), penalties(since)]);
      return oldestFirst(all, since, ({ billId }) => billId);
    },
    async forcedCloses(instId: string, mgnMode: MarginMode, since: number): Promise<Outcome<FillReport[]>> {
      const readOwn = (row: Row): FillReport | null =>
        row.instId === instId && row.mgnMode === mgnMode ? readForcedClose(row) : null;
      const all = await joined(FORCED_BILL_TYPES.map((type) => listBills({ type }, since, readOwn)));
      return oldestFirst(all, since, ({ fillId }) => fillId);
    },
    async coinOutflows(ccy: string, since: number): Promise<Outcome<CoinOutflow[]>> {
      return oldestFirst(await listBills({ ccy }, since, readOutflow), since, ({ billId }) => billId);
    },
  };
}
