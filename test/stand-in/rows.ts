import { Decimal, stored, sum } from '../../src/domain/decimal.js';
import { trailingTrigger } from './algos.js';
import { forcedTypes } from './bills.js';
import { dollarPrice, type Instrument, worth } from './instruments.js';
import { availableIn, equityIn, freeIn, type Ledger, type Wallet } from './ledger.js';
import type { Algo, Bill, Context, Fill, Order, Position } from './records.js';

const shown = (value: Decimal | null | undefined) => (value ? stored(value) : '');

export function instrumentRow(instrument: Instrument) {
  const { instId, instType, instIdCode, base, quote, isInverse, ctVal, expTime } = instrument;
  const { tickSz, lotSz, minSz, maxMktSz, maxLmtSz, lever, state } = instrument;
  const onSpot = (value: string) => (instType === 'SPOT' ? value : '');
  const onContract = (value: string) => (instType === 'SPOT' ? '' : value);
  return {
    ...{ instId, instType, instIdCode, ctVal, expTime, tickSz, lotSz, minSz, maxMktSz, maxLmtSz, lever, state },
    baseCcy: onSpot(base),
    quoteCcy: onSpot(quote),
    uly: onContract(`${base}-${quote}`),
    instFamily: onContract(instId.split('-', 2).join('-')),
    // A USD contract is listed as settling in USD, whatever the account has chosen.
    settleCcy: onContract(isInverse ? base : quote),
    ctType: onContract(isInverse ? 'inverse' : 'linear'),
    ctValCcy: onContract(isInverse ? quote : base),
    ctMult: onContract('1'),
    maxMktAmt: instrument.maxMktAmt,
    groupId: instrument.groupId,
    maxLmtAmt: '20000000',
    maxStopSz: maxMktSz,
    listTime: '1611916828000',
    ruleType: instId.includes('XPERP') ? 'xperp' : 'normal',
    tradeQuoteCcyList: instrument.tradeQuoteCcyList,
  };
}

export function tickerRow({ instType, instId, last, bid, ask, price }: Instrument, now: number) {
  return {
    ...{ instType, instId, last: shown(last), askPx: shown(ask), bidPx: shown(bid), ts: String(now) },
    ...{ lastSz: '1', askSz: '1000', bidSz: '1000', vol24h: '100000', volCcy24h: '1000' },
    ...{ open24h: price, high24h: price, low24h: price, sodUtc0: price, sodUtc8: price },
  };
}

export type OrderRow = ReturnType<typeof orderRow>;

export function orderRow(order: Order, fill: Fill | null = order.fills.at(-1) ?? null) {
  const { instrument, ordId, clOrdId, tag, side, posSide, tdMode, ordType, tgtCcy, state, feeCcy, lever } = order;
  const { algoId, algoClOrdId, source, category, cancelSource } = order;
  return {
    instType: instrument.instType,
    instId: instrument.instId,
    ...{ ordId, clOrdId, tag, side, posSide, tdMode, ordType, tgtCcy, state, feeCcy, lever },
    ...{ algoId, algoClOrdId, source, category, cancelSource },
    ...order.shownIds,
    ...(order.tradeQuoteCcy && { tradeQuoteCcy: order.tradeQuoteCcy }),
    px: shown(order.px),
    sz: shown(order.sz),
    accFillSz: shown(order.accFillSz),
    avgPx: shown(order.avgPx),
    fillPx: shown(fill?.price),
    fillSz: shown(fill?.size) || '0',
    fillTime: String(fill?.ts ?? ''),
    tradeId: fill?.tradeId ?? '',
    fee: shown(order.fee),
    pnl: shown(order.pnl),
    rebate: '0',
    rebateCcy: instrument.settleCcy,
    reduceOnly: String(order.reduceOnly),
    attachAlgoOrds: order.attachments.map((attachment) => ({ ...attachment })),
    cancelSourceReason: '',
    cTime: String(order.cTime),
    uTime: String(order.uTime),
  };
}

/** On the stream, the fill fields describe this message's own fill and are blank without one. */
export function orderPush(order: Order, fill: Fill | null) {
  return {
    ...orderRow(order, fill),
    fillFee: shown(fill?.fee) || '0',
    fillFeeCcy: fill?.feeCcy ?? '',
    fillPnl: shown(fill?.pnl) || '0',
    execType: fill?.execType ?? '',
    code: '0',
    msg: '',
  };
}

export function fillRow({ order, tradeId, billId, size, price, fee, feeCcy, pnl, execType, ts }: Fill) {
  const { instrument, ordId, clOrdId, tag, side, posSide } = order;
  return {
    instType: instrument.instType,
    instId: instrument.instId,
    ...{ tradeId, billId, ordId, clOrdId, tag, side, posSide, execType, feeCcy },
    subType: forcedTypes(order)?.subType ?? (side === 'buy' ? '1' : '2'),
    fillPx: shown(price),
    fillSz: shown(size),
    fillPnl: shown(pnl),
    fee: shown(fee),
    ts: String(ts),
    fillTime: String(ts),
  };
}

export function billRow({ billId, type, subType, ccy, change, slot, order, size, price, pnl, fee, ts }: Bill) {
  // Funding on an isolated position comes out of its margin.
  const isOnPosition = type === '8' && slot?.tdMode === 'isolated';
  return {
    ...{ billId, type, subType, ccy },
    instType: slot?.instrument.instType ?? '',
    instId: slot?.instrument.instId ?? '',
    mgnMode: slot?.tdMode ?? '',
    ordId: order?.ordId ?? '',
    clOrdId: order?.clOrdId ?? '',
    sz: shown(size),
    px: shown(price),
    pnl: shown(pnl),
    fee: shown(fee),
    balChg: isOnPosition ? '0' : shown(change),
    posBalChg: isOnPosition ? shown(change) : '0',
    ts: String(ts),
  };
}

export function algoRow(algo: Algo) {
  const { instrument, sz, order, extreme: _extreme, cxlOnClosePos: _isTied, tradeQuoteCcy, ...plain } = algo;
  return {
    ...plain,
    ...(tradeQuoteCcy && { tradeQuoteCcy }),
    instType: instrument.instType,
    instId: instrument.instId,
    clOrdId: '',
    sz: shown(sz),
    closeFraction: sz ? '' : '1',
    reduceOnly: String(algo.reduceOnly),
    moveTriggerPx: shown(trailingTrigger(algo)),
    ordId: order?.ordId ?? '',
    ordIdList: order ? [order.ordId] : [],
    actualSz: shown(order?.sz) || '0',
    actualPx: shown(order?.px),
    failCode: algo.failCode || '0',
    last: shown(instrument.last),
    cTime: String(algo.cTime),
    uTime: String(algo.uTime),
  };
}

export function positionRow(position: Position, lever: string) {
  const { instrument, size, posSide, posId, tradeId } = position;
  const whileOpen = (value: Decimal) => (size.isZero() ? '' : shown(value));
  const isIsolated = position.tdMode === 'isolated';
  const value = worth(instrument, size.abs(), instrument.last);
  return {
    instType: instrument.instType,
    instId: instrument.instId,
    ...{ posSide, posId, tradeId, lever },
    mgnMode: position.tdMode,
    ccy: instrument.settleCcy,
    pos: shown(posSide === 'net' ? size : size.abs()),
    availPos: posSide === 'net' ? '' : shown(size.abs()),
    avgPx: whileOpen(position.avgPx),
    markPx: whileOpen(instrument.last),
    last: shown(instrument.last),
    upl: whileOpen(position.upl),
    imr: isIsolated ? '' : whileOpen(position.margin),
    margin: isIsolated ? whileOpen(position.margin) : '',
    mmr: whileOpen(value.times('0.004')),
    liqPx: '',
    notionalUsd: whileOpen(instrument.isInverse ? value.times(instrument.last) : value),
    pnl: shown(position.pnl),
    fee: shown(position.fee),
    fundingFee: '0',
    realizedPnl: shown(position.pnl.plus(position.fee)),
    cTime: String(position.cTime),
    uTime: String(position.uTime),
  };
}

export function balanceRow({ rules, instruments, troubles, now }: Context, ledger: Ledger, chosen: Wallet[]) {
  const inDollars = (wallet: Wallet) => equityIn(wallet).times(dollarPrice(instruments, wallet.ccy));
  const lessUnfreed = (amount: Decimal, { ccy }: Wallet) =>
    shown(rules.showsUnfreedAsFree ? amount : Decimal.max(0, amount.minus(troubles.unfreed(ccy))));
  const totalEq = shown(sum([...ledger.wallets.values()].map(inDollars)));
  const isPooled = rules.acctLv === '3' || rules.acctLv === '4';
  return {
    totalEq,
    adjEq: isPooled ? totalEq : '',
    availEq: isPooled ? shown(ledger.collateral()) : '',
    uTime: String(now()),
    details: chosen.map((wallet) => ({
      ccy: wallet.ccy,
      eq: shown(equityIn(wallet)),
      eqUsd: shown(inDollars(wallet)),
      cashBal: shown(wallet.cash.minus(wallet.isolated.margin)),
      availBal: lessUnfreed(freeIn(wallet), wallet),
      availEq: rules.acctLv === '1' ? '' : lessUnfreed(availableIn(wallet), wallet),
      frozenBal: shown(wallet.ordFrozen.plus(wallet.cross.margin).plus(wallet.isolated.margin)),
      ordFrozen: shown(wallet.ordFrozen),
      isoEq: shown(wallet.isolated.margin.plus(wallet.isolated.upl)),
      upl: shown(wallet.cross.upl.plus(wallet.isolated.upl)),
      uTime: String(wallet.uTime),
    })),
  };
}
