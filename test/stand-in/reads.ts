import { decimal } from '../../src/domain/decimal.js';
import type { Account } from './account.js';
import { barOf, candlesOf } from './candles.js';
import type { Instrument } from './instruments.js';
import { equityIn } from './ledger.js';
import { badParameter, type Fields, listed, oneOf, ownQuoteCurrencies, required, text } from './parameters.js';
import { type Bill, type Fill, type PosSide, Rejection } from './records.js';
import { algoRow, balanceRow, billRow, fillRow, instrumentRow, orderRow, positionRow, tickerRow } from './rows.js';
import { feeRatesOf } from './rules.js';

const HOUR_MS = 3_600_000;
const INST_TYPES = ['SPOT', 'MARGIN', 'SWAP', 'FUTURES', 'OPTION'];

type Parts = Account['parts'];
type Read = (parts: Parts, query: Fields) => object[];

function allows(query: Fields, name: string, value: string): boolean {
  return !text(query, name) || text(query, name).split(',').includes(value);
}

function covers(query: Fields, instrument: Instrument): boolean {
  return allows(query, 'instType', instrument.instType) && allows(query, 'instId', instrument.instId);
}

/** Newest first, from items given oldest first. With `before` too it is the newest that come, not the nearest. */
function page<T>(items: readonly T[], query: Fields, idOf: (item: T) => string, matches: (item: T) => boolean): T[] {
  const limit = Number(text(query, 'limit') || 100);
  if (!(limit >= 1 && limit <= 100)) throw badParameter('limit');
  const [after, before] = ['after', 'before'].map((name) => {
    const id = text(query, name);
    if (!/^\d*$/.test(id)) throw badParameter(name);
    return id === '' ? null : id.padStart(19, '0');
  });
  const found: T[] = [];
  for (let index = items.length - 1; index >= 0 && found.length < limit; index--) {
    const item = items[index] as T;
    if (before && idOf(item) <= before) break;
    if ((!after || idOf(item) < after) && matches(item)) found.push(item);
  }
  return found;
}

function ofType({ context }: Parts, query: Fields): Instrument[] {
  oneOf(query, 'instType', INST_TYPES);
  if (text(query, 'instId')) listed(context, text(query, 'instId'));
  return [...context.instruments.values()].filter((instrument) => covers(query, instrument));
}

/** Whether a fill or bill of that time is asked for, still kept, and listed by now. */
function spanOf({ context }: Parts, query: Fields, days: number): (ts: number) => boolean {
  if (text(query, 'instId')) listed(context, text(query, 'instId'));
  const { listLagMs } = context.rules;
  const begin = Math.max(Number(text(query, 'begin')), context.now() - days * 24 * HOUR_MS);
  const end = Number(text(query, 'end') || Number.POSITIVE_INFINITY);
  return (ts) => ts >= begin && ts <= end && (listLagMs === 0 || ts <= context.now() - listLagMs);
}

function billsWithin(parts: Parts, query: Fields, days: number): object[] {
  if (text(query, 'type').includes(',')) throw badParameter('type');
  const isInSpan = spanOf(parts, query, days);
  const matches = (bill: Bill) =>
    isInSpan(bill.ts) &&
    (['type', 'subType', 'ccy'] as const).every((name) => allows(query, name, bill[name])) &&
    (bill.slot ? covers(query, bill.slot.instrument) : !text(query, 'instType') && !text(query, 'instId'));
  return page(parts.bills.all, query, (bill) => bill.billId, matches).map(billRow);
}

/** Newest first, between the times `before` and `after`, and none from the future. */
function pastOf({ context, history }: Parts, name: keyof Parts['history'], query: Fields, most: number) {
  const { instId } = listed(context, required(query, 'instId'));
  const after = Math.min(Number(text(query, 'after') || Number.POSITIVE_INFINITY), context.now() + 1);
  return [...(history[name].get(instId) ?? [])]
    .filter(([at]) => at < after && at > Number(text(query, 'before')))
    .sort(([first], [second]) => second - first)
    .slice(0, Math.min(most, Number(text(query, 'limit') || 100)));
}

/** `kept` is how many of the newest candles the endpoint has. */
function candles({ context, history }: Parts, query: Fields, kept = Number.POSITIVE_INFINITY): object[] {
  const { instId } = listed(context, required(query, 'instId'));
  const bar = barOf(text(query, 'bar') || '1m');
  if (!bar) throw badParameter('bar');
  const now = context.now();
  const minutes = [...(history.candles.get(instId) ?? [])].filter(([at]) => at <= now);
  const newerThan = Math.max(Number(text(query, 'before')), now - kept * bar.lengthMs);
  return candlesOf(minutes, bar)
    .filter(([at]) => at < Number(text(query, 'after') || Number.POSITIVE_INFINITY) && at > newerThan)
    .slice(0, Math.min(300, Number(text(query, 'limit') || 100)))
    .map(([at, ...prices]) => [String(at), ...prices, '1', '1', '1', at + bar.lengthMs <= now ? '1' : '0']);
}

function fillsWithin(parts: Parts, query: Fields, days: number): object[] {
  const { orders } = parts;
  const isInSpan = spanOf(parts, query, days);
  const fills = text(query, 'ordId') ? (orders.register.find(text(query, 'ordId'))?.fills ?? []) : orders.fills;
  const matches = (fill: Fill) => isInSpan(fill.ts) && covers(query, fill.order.instrument);
  return page(fills, query, (fill) => fill.billId, matches).map(fillRow);
}

function orderList({ orders }: Parts, query: Fields, isOpen: boolean): object[] {
  return page(
    isOpen ? orders.register.open() : orders.register.all(),
    query,
    (order) => order.ordId,
    (order) =>
      orders.register.isOpen(order) === isOpen &&
      covers(query, order.instrument) &&
      allows(query, 'ordType', order.ordType) &&
      allows(query, 'state', order.state),
  ).map((order) => orderRow(order));
}

function algoList({ algos }: Parts, query: Fields, isOpen: boolean): object[] {
  const types = required(query, 'ordType').split(',');
  if (types.length > 1 && types.some((type) => type !== 'conditional' && type !== 'oco')) throw badParameter('ordType');
  if (!isOpen && !text(query, 'algoId')) required(query, 'state');
  return page(
    isOpen ? algos.register.open() : algos.register.all(),
    query,
    (algo) => algo.algoId,
    (algo) =>
      algos.register.isOpen(algo) === isOpen &&
      covers(query, algo.instrument) &&
      (['ordType', 'state', 'algoId', 'algoClOrdId'] as const).every((name) => allows(query, name, algo[name])),
  ).map(algoRow);
}

export function balanceOf({ context, ledger }: Parts, currencies: readonly string[] | null) {
  const all = [...ledger.wallets.values()];
  const chosen = all.filter((wallet) => currencies?.includes(wallet.ccy) ?? !equityIn(wallet).isZero());
  const asShown = chosen.flatMap((wallet) => {
    const wrong = context.troubles.wrongBalances.get(wallet.ccy);
    return wrong === null ? [] : { ...wallet, cash: decimal(wrong ?? wallet.cash) };
  });
  return balanceRow(context, ledger, asShown);
}

/** Every GET route, by its path under /api/v5/. */
export const READS: Record<string, Read> = {
  'public/time': ({ context }) => [{ ts: String(context.now()) }],
  'public/instruments': (parts, query) => ofType(parts, query).map(instrumentRow),
  'account/instruments': (parts, query) =>
    ofType(parts, query)
      .filter(({ instId }) => !parts.context.rules.barred.includes(instId))
      .map((each) => ({ ...instrumentRow(each), tradeQuoteCcyList: ownQuoteCurrencies(parts.context, each) })),
  'market/tickers': (parts, query) => ofType(parts, query).map((each) => tickerRow(each, parts.context.now())),
  'market/ticker': ({ context }, query) => [tickerRow(listed(context, required(query, 'instId')), context.now())],
  'public/price-limit': ({ context }, query) => {
    const { instId, instType, last, tickSz } = listed(context, required(query, 'instId'));
    const band = last.times(context.rules.priceBand);
    const [buyLmt, sellLmt] = [last.plus(band), last.minus(band)].map((limit) => limit.toNearest(tickSz).toFixed());
    return [{ instId, instType, buyLmt, sellLmt, enabled: true, ts: String(context.now()) }];
  },
  'public/funding-rate-history': (parts, query) =>
    pastOf(parts, 'fundingRates', query, 400).map(([at, rate]) => {
      const instId = text(query, 'instId');
      return { instId, instType: 'SWAP', fundingTime: String(at), fundingRate: rate, realizedRate: rate };
    }),
  'market/candles': (parts, query) => candles(parts, query, 1440),
  'market/history-candles': (parts, query) => candles(parts, query),
  'account/bills': (parts, query) => billsWithin(parts, query, 7),
  'account/bills-archive': (parts, query) => billsWithin(parts, query, 90),
  'asset/currencies': ({ ledger }) => [...ledger.wallets.keys()].map((ccy) => ({ ccy, name: ccy, chain: `${ccy}-X` })),
  'account/config': ({ context }) => {
    const { acctLv, posMode, perm, ip, feeType, settleCcy, autoLoan } = context.rules;
    const fixed = {
      uid: '1001',
      mainUid: '1001',
      acctStpMode: 'cancel_maker',
      roleType: '0',
      settleCcyList: ['USD', 'USDC', 'USDG'],
    };
    return [{ acctLv, posMode, perm, ip, feeType, settleCcy, autoLoan, ...fixed }];
  },
  'account/trade-fee': (parts, query) => {
    const groups = new Map(ofType(parts, query).map((each) => [each.groupId, feeRatesOf(parts.context.rules, each)]));
    const charged = (rate: string) => decimal(rate).neg().toFixed();
    const feeGroup = [...groups].map(([groupId, { maker, taker }]) => ({
      groupId,
      maker: charged(maker),
      taker: charged(taker),
    }));
    // The rates outside the groups are deprecated, and left blank so that nothing comes to rely on them.
    return [
      { instType: text(query, 'instType'), level: 'Lv1', feeGroup, taker: '', maker: '', takerU: '', makerU: '' },
    ];
  },
  'account/balance': (parts, query) => {
    const row = balanceOf(parts, null);
    return [{ ...row, details: row.details.filter(({ ccy }) => allows(query, 'ccy', ccy)) }];
  },
  'account/positions': ({ context, ledger, pastPositions }, query) => {
    const ids = text(query, 'instId').split(',').filter(Boolean);
    if (ids.length > 10) throw badParameter('instId');
    for (const id of ids) listed(context, id);
    return pastPositions
      .all()
      .filter((held) => covers(query, held.instrument) && (ids.length > 0 || !held.size.isZero()))
      .map((held) => positionRow(held, ledger.leverage(held)));
  },
  'account/leverage-info': ({ context, ledger }, query) => {
    const mgnMode = oneOf(query, 'mgnMode', ['cross', 'isolated']);
    const sides: PosSide[] = context.rules.posMode === 'net_mode' ? ['net'] : ['long', 'short'];
    const ids = required(query, 'instId').split(',');
    if (ids.length > 20) throw badParameter('instId');
    return ids.flatMap((instId) =>
      sides.map((posSide) => {
        const lever = ledger.leverage({ instrument: listed(context, instId), tdMode: mgnMode, posSide });
        return { instId, ccy: '', mgnMode, posSide, lever };
      }),
    );
  },
  'trade/order': ({ context, orders }, query) => {
    const instrument = listed(context, required(query, 'instId'));
    const order = orders.register.find(text(query, 'ordId'), text(query, 'ordId') || required(query, 'clOrdId'));
    const isDropped =
      order?.state === 'canceled' && order.accFillSz.isZero() && context.now() - order.uTime > 2 * HOUR_MS;
    if (order?.instrument !== instrument || isDropped) throw new Rejection('51603', 'Order does not exist');
    return [orderRow(order)];
  },
  'trade/orders-pending': (parts, query) => orderList(parts, query, true),
  'trade/orders-history': (parts, query) => {
    oneOf(query, 'instType', INST_TYPES);
    return orderList(parts, query, false);
  },
  'trade/fills': (parts, query) => fillsWithin(parts, query, 3),
  'trade/fills-history': (parts, query) => {
    oneOf(query, 'instType', INST_TYPES);
    return fillsWithin(parts, query, 90);
  },
  'trade/order-algo': ({ algos }, query) => {
    const algo = algos.register.find(text(query, 'algoId'), text(query, 'algoId') || required(query, 'algoClOrdId'));
    if (!algo) throw new Rejection('51603', 'Order does not exist');
    return [algoRow(algo)];
  },
  'trade/orders-algo-pending': (parts, query) => algoList(parts, query, true),
  'trade/orders-algo-history': (parts, query) => algoList(parts, query, false),
};
