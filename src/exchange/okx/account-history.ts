import type { CoinOutflow, Exchange, FillReport, PaymentReport } from '../../domain/exchange.js';
import type { JsonObject } from '../../domain/json.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import { MARGIN_MODES, readFill, typeOf } from './account-rows.js';
import { BILL_TYPES, FORCED_BILL_TYPES, readForcedClose, readOutflow, readPayment } from './bill-rows.js';
import { type Endpoint, INSTRUMENT_TYPES, type InstrumentType, instrumentTypeOf } from './endpoints.js';
import { choice, instrumentOf, type Row } from './fields.js';
import type { OddRows } from './odd-rows.js';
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

export type AccountHistory = Pick<Exchange, 'fills' | 'payments' | 'coinOutflows' | 'forcedCloses'>;

interface Dependencies {
  rest: Rest;
  /** OKX's time. */
  now(): number;
  /** The account is in long/short position mode. */
  hasLegs(): boolean;
  oddRows: OddRows;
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
export function createAccountHistory({ rest, now, hasLegs, oddRows }: Dependencies): AccountHistory {
  /** Liquidations that were reported from their bills alone, penalty included. */
  const billedWhole = new Set<string>();

  /** One list serves every instrument, so a row that cannot be read is left out, or it would hold up all the others. */
  async function list<T>(
    endpoint: Endpoint,
    filter: JsonObject,
    since: number,
    read: Reader<T>,
  ): Promise<Outcome<T[]>> {
    // OKX does not say whether `begin` itself is included, and without `end` it may page from the oldest row.
    const begin = Math.max(0, Math.floor(since) - 1);
    const span = { begin: String(begin), end: String(Math.max(begin, Math.floor(now())) + END_MARGIN_MS) };
    const what = endpoint.startsWith('privateGetTradeFills') ? 'a fill' : 'a bill';
    const readOrSkip = (row: Row): T[] => oddRows.readEach(what, [row], read);
    // One instrument's rows are asked for by an order that waits, and the whole account's as a matter of routine.
    const rows = await rest.readPages(endpoint, { ...filter, ...span }, 'billId', readOrSkip, 'instId' in filter);
    return rows.ok ? succeeded(rows.value.flat()) : rows;
  }

  function listFills<T>(
    types: readonly InstrumentType[],
    since: number,
    read: Reader<T>,
    only: JsonObject = {},
  ): Promise<Outcome<T[]>> {
    const readWanted = (row: Row): T | null => (types.some((type) => type === typeOf(row)) ? read(row) : null);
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

  /** The listed fills of the instruments and time of these bills, by bill id. */
  async function fillsOfBills(
    bills: readonly { instrument: string; at: number }[],
  ): Promise<Outcome<Map<string, FillReport>>> {
    if (bills.length === 0) return succeeded(new Map());
    const types = [...new Set(bills.map(({ instrument }) => instrumentTypeOf(instrument)))];
    const fills = await listFills(types, Math.min(...bills.map(({ at }) => at)) - STAMP_MARGIN_MS, readFill);
    return fills.ok ? succeeded(new Map(fills.value.map((fill) => [fill.fillId, fill]))) : fills;
  }

  /** A penalty is what a liquidation's bill lost beyond its fill. Until the fill is listed, none is reported. */
  async function penalties(since: number): Promise<Outcome<PaymentReport[]>> {
    const bills = await billsOf('penalty', since);
    if (!bills.ok) return bills;
    const fills = await fillsOfBills(bills.value);
    if (!fills.ok) return fills;
    return succeeded(
      bills.value.flatMap((bill) => {
        const fill = fills.value.get(bill.billId);
        const amount = fill && !billedWhole.has(bill.billId) ? bill.amount.minus(fill.profit) : null;
        return amount?.neg().gt(ROUNDING_ERROR) ? [{ ...bill, amount }] : [];
      }),
    );
  }

  /** A liquidation whose fill is listed is reported as that fill, or its penalty would count twice. */
  async function forcedCloses(instId: string, marginMode: MarginMode, since: number): Promise<Outcome<FillReport[]>> {
    const readOwn = (row: Row): FillReport | null =>
      typeOf(row) && instrumentOf(row) === instId && choice(row, 'mgnMode', MARGIN_MODES) === marginMode
        ? readForcedClose(row, hasLegs())
        : null;
    const all = await joined(FORCED_BILL_TYPES.map((type) => listBills({ type }, since, readOwn)));
    const bills = oldestFirst(all, since, ({ fillId }) => fillId);
    if (!bills.ok) return bills;
    const liquidations = bills.value.filter(({ forcedBy }) => forcedBy === 'liquidation');
    const fills = await fillsOfBills(liquidations);
    if (!fills.ok) return fills;
    for (const { fillId } of liquidations) if (!fills.value.has(fillId)) billedWhole.add(fillId);
    return succeeded(bills.value.map((bill) => ({ ...bill, ...fills.value.get(bill.fillId) })));
  }

  return {
    async fills(since: number, instId?: string): Promise<Outcome<FillReport[]>> {
      let fills = instId ? await listFills([instrumentTypeOf(instId)], since, readFill, { instId }) : null;
      // OKX refuses to be asked about an instrument that it has delisted, but still lists its fills with the others.
      if (!fills || (!fills.ok && fills.failure.kind === 'refused'))
        fills = await listFills(INSTRUMENT_TYPES, since, readFill);
      return oldestFirst(fills, since, ({ fillId }) => fillId);
    },
    async payments(since: number): Promise<Outcome<PaymentReport[]>> {
      // OKX filters by one type at a time, and with no filter every trade's bill would come too.
      const all = await joined([billsOf('funding', since), billsOf('settlement', since), penalties(since)]);
      return oldestFirst(all, since, ({ billId }) => billId);
    },
    forcedCloses,
    async coinOutflows(ccy: string, since: number): Promise<Outcome<CoinOutflow[]>> {
      return oldestFirst(await listBills({ ccy }, since, readOutflow), since, ({ billId }) => billId);
    },
  };
}
