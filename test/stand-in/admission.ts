import { Decimal, roundDown, ZERO } from '../../src/domain/decimal.js';
import { dollarPrice, worth } from './instruments.js';
import type { Ledger } from './ledger.js';
import {
  badParameter,
  checkLots,
  checkSpells,
  type Fields,
  flag,
  label,
  oneOf,
  opposite,
  positive,
  price,
  quoteCurrencyOf,
  reachedLeg,
  slotOf,
  text,
  triggersOf,
} from './parameters.js';
import { type Context, type Order, Rejection, type Side, type Slot } from './records.js';
import { feeRatesOf } from './rules.js';

const MARKET_RESERVE = '1.05';

export function isClosing(order: Slot & { side: Side; reduceOnly: boolean }): boolean {
  return order.posSide === 'net' ? order.reduceOnly : (order.posSide === 'long') === (order.side === 'sell');
}

export function touch({ instrument, side }: Slot & { side: Side }): Decimal {
  return side === 'buy' ? instrument.ask : instrument.bid;
}

export function fundingCurrency({ instrument, side, tradeQuoteCcy }: Order): string {
  if (instrument.instType !== 'SPOT') return instrument.settleCcy;
  return side === 'sell' ? instrument.base : tradeQuoteCcy;
}

/** What the unfilled part of an order ties up. */
export function fundsNeeded({ rules }: Context, ledger: Ledger, order: Order, reserve = '1'): Decimal {
  const { instrument, side } = order;
  const left = order.quantity.minus(order.accFillSz);
  const at = order.px ?? touch(order);
  if (instrument.instType === 'SPOT') {
    if (side === 'sell') return left;
    const cost = left.times(at);
    return cost.times(reserve).plus(rules.feeType === '1' ? cost.times(feeRatesOf(rules, instrument).taker) : 0);
  }
  if (isClosing(order)) return ZERO;
  const value = worth(instrument, Decimal.max(ZERO, left.minus(ledger.closable(order, side))), at);
  return value
    .times(reserve)
    .div(ledger.leverage(order))
    .plus(value.times(feeRatesOf(rules, instrument).taker))
    .toDecimalPlaces(16);
}

/** An order as its request words it, before any look at the account. */
export function draftOrder(context: Context, ledger: Ledger, fields: Fields, slot = slotOf(context, fields)): Order {
  const { instrument, tdMode, posSide } = slot;
  const side = oneOf(fields, 'side', ['buy', 'sell']);
  const ordType = oneOf(fields, 'ordType', ['market', 'limit', 'post_only', 'fok', 'ioc']);
  const sz = positive(fields, 'sz');
  const isSpot = instrument.instType === 'SPOT';
  const defaultUnit = side === 'buy' ? 'quote_ccy' : 'base_ccy';
  const tgtCcy = isSpot && ordType === 'market' ? text(fields, 'tgtCcy') || defaultUnit : '';
  if (!['', 'base_ccy', 'quote_ccy'].includes(tgtCcy)) throw badParameter('tgtCcy');
  const tradeQuoteCcy = quoteCurrencyOf(context, instrument, fields);
  const lot = new Decimal(instrument.lotSz);
  const attached = fields.attachAlgoOrds ?? [];
  if (!Array.isArray(attached)) throw badParameter('attachAlgoOrds');
  return {
    instrument,
    tdMode,
    posSide,
    ordId: context.nextId(),
    clOrdId: label(fields, 'clOrdId'),
    tag: label(fields, 'tag', 16),
    side,
    ordType,
    sz,
    quantity: tgtCcy === 'quote_ccy' ? roundDown(sz.div(touch({ ...slot, side })), lot) : sz,
    px: ordType === 'market' ? null : price(fields, 'px', instrument),
    tgtCcy,
    tradeQuoteCcy,
    reduceOnly: isClosing({ ...slot, side, reduceOnly: flag(fields, 'reduceOnly') }),
    lever: isSpot ? '0' : ledger.leverage(slot),
    state: 'live',
    accFillSz: ZERO,
    avgPx: null,
    fee: ZERO,
    feeCcy:
      isSpot && side === 'buy' && context.rules.feeType === '0'
        ? instrument.base
        : tradeQuoteCcy || instrument.settleCcy,
    pnl: ZERO,
    frozen: ZERO,
    penalty: ZERO,
    fills: [],
    attachments: attached.map((row: Fields) => ({
      ...triggersOf(row, instrument),
      attachAlgoId: context.nextId(),
      attachAlgoClOrdId: label(row, 'attachAlgoClOrdId'),
      failCode: '',
      failReason: '',
    })),
    algoId: '',
    algoClOrdId: '',
    source: '',
    category: 'normal',
    cancelSource: '',
    cTime: context.now(),
    uTime: context.now(),
  };
}

function resize(order: Order, quantity: Decimal): void {
  order.quantity = quantity;
  order.sz = order.tgtCcy === 'quote_ccy' ? quantity.times(touch(order)) : quantity;
}

function checkBounds({ rules, instruments }: Context, order: Order): void {
  const { instrument, quantity, px, side } = order;
  checkLots(instrument, quantity);
  if (px) {
    if (quantity.gt(instrument.maxLmtSz)) throw new Rejection('51005', 'Order amount exceeds the maximum.');
    const through = side === 'buy' ? px.minus(instrument.last) : instrument.last.minus(px);
    if (through.gt(instrument.last.times(rules.priceBand))) {
      throw new Rejection('51006', 'Order price is not within the price limit.');
    }
    return;
  }
  const cap = Decimal.min(...[instrument.maxMktSz, instrument.maxMktAmt, instrument.hiddenCap].filter(Boolean));
  if (instrument.instType !== 'SPOT') {
    if (quantity.gt(cap)) throw new Rejection('51202', 'Market order amount exceeds the maximum amount.');
  } else if (quantity.times(touch(order)).times(dollarPrice(instruments, instrument.quote)).gt(cap)) {
    throw new Rejection('51201', `The value of a market order can't exceed ${cap} USDT.`);
  }
}

function checkAttachments(order: Order): void {
  for (const attachment of order.attachments) {
    if (order.reduceOnly) throw new Rejection('51100', 'A reduce-only order cannot carry a TP/SL.');
    if (order.tgtCcy === (order.side === 'buy' ? 'base_ccy' : 'quote_ccy')) throw badParameter('tgtCcy');
    const leg = reachedLeg(attachment, opposite(order.side), order.px ?? order.instrument.last);
    const codes = order.side === 'buy' ? { tp: '51046', sl: '51047' } : { tp: '51048', sl: '51049' };
    if (leg) throw new Rejection(codes[leg], 'The trigger price is on the wrong side of the order price.');
  }
}

function checkReduction({ rules }: Context, ledger: Ledger, order: Order): void {
  if (order.instrument.instType === 'SPOT') throw new Rejection('51139', 'Reduce-only is not available on spot.');
  const closable = ledger.closable(order, order.side);
  if (ledger.closable(order, opposite(order.side)).gt(0)) {
    throw new Rejection('51170', "A reduce-only order can't be on the same side as the position.");
  }
  if (closable.isZero()) throw new Rejection('51169', 'There is no position in this direction to reduce or close.');
  if (order.quantity.lte(closable)) return;
  if (rules.oversizedReduceOnly === 'reject' && !order.algoId) {
    throw new Rejection('51112', 'The size to close exceeds the position.');
  }
  resize(order, closable);
}

/** Throws OKX's refusal, or cuts the order down where OKX would. */
export function admit(context: Context, ledger: Ledger, order: Order, banAmend: boolean): void {
  checkSpells(context, order.instrument, 'orders', order.ordType);
  checkBounds(context, order);
  checkAttachments(order);
  if (order.reduceOnly) checkReduction(context, ledger, order);
  const { instrument } = order;
  const isSpot = instrument.instType === 'SPOT';
  // Only the leg whose cost is not fixed by the request needs a reserve against slippage.
  const hasReserve = !order.px && (!isSpot || (order.side === 'buy' && order.tgtCcy === 'base_ccy'));
  const needed = fundsNeeded(context, ledger, order, hasReserve ? MARKET_RESERVE : '1');
  const ccy = fundingCurrency(order);
  const available = ledger.spendable(order, ccy);
  if (needed.lte(available)) return;
  const affordable = roundDown(order.quantity.times(available).div(needed), new Decimal(instrument.lotSz));
  if (!isSpot || order.px || banAmend || affordable.lt(instrument.minSz)) {
    throw new Rejection('51008', `Order failed. Insufficient ${ccy} ${isSpot ? 'balance' : 'margin'} in account.`);
  }
  resize(order, affordable);
}
