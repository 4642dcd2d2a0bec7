import { Decimal, roundDown, ZERO } from '../../src/domain/decimal.js';
import { admit, draftOrder, fundingCurrency, fundsNeeded, touch } from './admission.js';
import type { Instrument } from './instruments.js';
import { averagePrice, type Ledger } from './ledger.js';
import { checkLots, type Fields, flag, positive, price, text } from './parameters.js';
import { type Context, type Fill, isSameSlot, type Order, type Position, Rejection, type Slot } from './records.js';
import { createRegister } from './register.js';

/** Makes the next order that would fill at once fill only `size`; the rest is cancelled or stays live. */
export interface ShortFill {
  size: string;
  rest?: 'canceled' | 'live';
  instId?: string;
  /** Waits for the order of a fired stop. */
  isStop?: boolean;
}

export interface OrderHooks {
  onFill(fill: Fill): void;
  onFinished(order: Order): void;
  onPositionClosed(slot: Slot): void;
}

export type Orders = ReturnType<typeof createOrders>;

/** Ordinary orders, matched against a book of unlimited depth at the bid and ask. */
export function createOrders(context: Context, ledger: Ledger, hooks: OrderHooks) {
  const register = createRegister<Order>(
    (order) => [order.ordId, order.clOrdId],
    () => context.rules.keepFinished,
  );
  const fills: Fill[] = [];
  const shortFills: ShortFill[] = [];
  const lastTradeIds = new Map<Instrument, number>();
  const totals = { orders: 0, fills: 0 };

  function report(order: Order, fill: Fill | null): void {
    const isOpen = order.state === 'live' || order.state === 'partially_filled';
    const frozen = isOpen ? fundsNeeded(context, ledger, order) : ZERO;
    ledger.add(fundingCurrency(order), 'ordFrozen', frozen.minus(order.frozen));
    Object.assign(order, { frozen, uTime: context.now() });
    if (!isOpen) {
      register.finish(order);
      hooks.onFinished(order);
    }
    context.emit({ kind: 'order', order, fill });
  }

  function cancel(order: Order, cancelSource: string): void {
    if (!register.isOpen(order)) return;
    if (order.instrument.instType === 'SPOT' && order.side === 'sell' && order.px) {
      context.troubles.freeLate(order.instrument.base, order.frozen, context.rules.freeLagMs);
    }
    Object.assign(order, { state: 'canceled', cancelSource });
    report(order, null);
  }

  function fill(order: Order, wanted: Decimal, price: Decimal, execType: 'T' | 'M'): void {
    const { instrument } = order;
    const left = order.quantity.minus(order.accFillSz);
    const size = Decimal.min(wanted, left, order.reduceOnly ? ledger.closable(order, order.side) : left);
    if (size.isZero() || !register.isOpen(order)) return;
    // Trade ids count within an instrument, so two instruments repeat each other's.
    const tradeNumber = (lastTradeIds.get(instrument) ?? 1000) + 1;
    lastTradeIds.set(instrument, tradeNumber);
    const tradeId = String(order.category === 'normal' ? tradeNumber : -tradeNumber);
    const { isClosed, ...booked } = ledger.book(order, size, price, execType === 'M', tradeId);
    const made = { order, tradeId, billId: context.nextId(), size, price, ...booked, execType, ts: context.now() };
    order.avgPx = order.avgPx ? averagePrice(instrument, order.accFillSz, order.avgPx, size, price) : price;
    order.accFillSz = order.accFillSz.plus(size);
    order.fee = order.fee.plus(booked.fee);
    order.pnl = order.pnl.plus(booked.pnl);
    order.state = size.eq(left) ? 'filled' : 'partially_filled';
    order.fills.push(made);
    hooks.onFill(made);
    totals.fills++;
    if (fills.push(made) > 2 * context.rules.keepFinished) fills.splice(0, fills.length - context.rules.keepFinished);
    if (isClosed) hooks.onPositionClosed(order);
    report(order, made);
    if (!isClosed) return;
    for (const other of register.open(instrument)) {
      if (other.reduceOnly && isSameSlot(other, order)) cancel(other, '21');
    }
  }

  function crosses(order: Order): boolean {
    return !order.px || (order.side === 'buy' ? order.px.gte(touch(order)) : order.px.lte(touch(order)));
  }

  function enter(order: Order): void {
    register.add(order);
    totals.orders++;
    report(order, null);
  }

  function match(order: Order): void {
    const isImmediate = order.ordType === 'ioc' || order.ordType === 'fok';
    if (!crosses(order)) {
      if (isImmediate) cancel(order, order.ordType === 'fok' ? '13' : '14');
    } else if (order.ordType === 'post_only') {
      cancel(order, '31');
    } else {
      const index = shortFills.findIndex(
        ({ instId, isStop }) => (!instId || instId === order.instrument.instId) && (!isStop || order.algoId !== ''),
      );
      const [short] = index < 0 ? [] : shortFills.splice(index, 1);
      const size = Decimal.min(short?.size ?? order.quantity, order.quantity);
      const { fillsPerOrder } = context.rules;
      const piece = roundDown(size.div(fillsPerOrder), new Decimal(order.instrument.lotSz));
      for (let count = 1; count < fillsPerOrder; count++) fill(order, piece, touch(order), 'T');
      fill(order, size.minus(piece.times(fillsPerOrder - 1)), touch(order), 'T');
      if (short?.rest !== 'live') cancel(order, '14');
    }
  }

  return {
    register,
    fills,
    shortFills,
    totals,
    cancel,
    fill,
    place(fields: Fields, origin: Partial<Order> = {}): Order {
      const order = Object.assign(draftOrder(context, ledger, fields), origin);
      if (register.isOpen(register.find('', order.clOrdId))) throw new Rejection('51016', 'Duplicated clOrdId.');
      const [attached] = order.attachments;
      if (attached && context.rules.echoesAttachedIds) {
        order.shownIds = { algoId: attached.attachAlgoId, algoClOrdId: attached.attachAlgoClOrdId };
      }
      admit(context, ledger, order, flag(fields, 'banAmend'));
      enter(order);
      match(order);
      return order;
    },
    /** `newSz` is the new total, and one that the fills already reach ends the order as filled. */
    amend(order: Order, fields: Fields): void {
      const { instrument, accFillSz } = order;
      if (!text(fields, 'newSz') && !text(fields, 'newPx')) throw new Rejection('51500', 'Enter a price or a size.');
      const asked = text(fields, 'newSz') ? positive(fields, 'newSz') : order.sz;
      checkLots(instrument, asked);
      const sz = Decimal.max(asked, accFillSz);
      const changes = { sz, quantity: sz, px: text(fields, 'newPx') ? price(fields, 'newPx', instrument) : order.px };
      const added = fundsNeeded(context, ledger, { ...order, ...changes }).minus(order.frozen);
      if (added.gt(ledger.spendable(order, fundingCurrency(order)))) {
        throw new Rejection('51502', 'Insufficient balance to amend the order.');
      }
      Object.assign(order, changes, sz.eq(accFillSz) && { state: 'filled' });
      report(order, null);
      if (text(fields, 'newPx') && register.isOpen(order)) match(order);
    },
    liquidate(held: Position, category: string, size: Decimal, penalty = ZERO): Order {
      for (const order of register.open(held.instrument)) if (isSameSlot(order, held)) cancel(order, '3');
      const fields = { side: held.size.gt(0) ? 'sell' : 'buy', ordType: 'market', sz: size.toFixed() };
      const order = { ...draftOrder(context, ledger, { ...fields, reduceOnly: true }, held), category, penalty };
      enter(order);
      fill(order, size, held.instrument.last, 'T');
      return order;
    },
    onPrice(instrument: Instrument): void {
      for (const order of register.open(instrument)) {
        if (order.px && crosses(order)) fill(order, order.quantity, order.px, 'M');
      }
    },
  };
}
