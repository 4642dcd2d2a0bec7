import { Decimal, decimal } from '../../src/domain/decimal.js';
import { draftOrder } from './admission.js';
import type { Algos } from './algos.js';
import type { Bills } from './bills.js';
import { type Instrument, instrumentOf } from './instruments.js';
import type { Ledger } from './ledger.js';
import type { Orders } from './orders.js';
import { listed } from './parameters.js';
import type { Context, Position } from './records.js';

export interface Rescaling {
  /** The new id. The old one is then refused. */
  to?: string;
  /** The new `ctVal`, or true for the old one times the factor, which leaves the number of contracts as it is. */
  contractValue?: string | boolean;
  /** Stops are carried over at the new size and prices. Otherwise they are cancelled, as orders always are. */
  keepsStops?: boolean;
}

const STOP_PRICES = ['slTriggerPx', 'tpTriggerPx', 'activePx', 'callbackSpread'] as const;

/** Instruments that end, or change their name or scale, with positions in them. */
export function createRelistings(parts: {
  context: Context;
  ledger: Ledger;
  orders: Orders;
  algos: Algos;
  bills: Bills;
}) {
  const { context, ledger, orders, algos, bills } = parts;
  const openOn = (instrument: Instrument) => ledger.positionsOn(instrument).filter((held) => !held.size.isZero());

  function cancelAll(instrument: Instrument, keepsStops = false): void {
    for (const order of orders.register.open(instrument)) orders.cancel(order, '0');
    if (!keepsStops) for (const algo of algos.register.open(instrument)) algos.cancel(algo);
  }

  /** No order and no fill is ever shown. */
  function deliverUnseen(held: Position, isBilled: boolean): void {
    const [size, price] = [held.size.abs(), held.instrument.last];
    const fields = { side: held.size.gt(0) ? 'sell' : 'buy', ordType: 'market', sz: size.toFixed(), reduceOnly: true };
    const order = { ...draftOrder(context, ledger, fields, held), ordId: '', category: 'delivery' };
    const booked = ledger.book(order, size, price, false, held.tradeId);
    const stamps = { tradeId: '', billId: context.nextId(), ts: context.now() };
    if (isBilled) bills.addFill({ order, size, price, execType: 'T', ...booked, ...stamps });
  }

  function restate(held: Position, changes: Partial<Position>): void {
    Object.assign(held, changes, { uTime: context.now() });
    ledger.revalue(held);
    context.emit({ kind: 'position', position: held });
  }

  return {
    /** Closes its positions at the last price, leaving that trace. Without `trace` it only leaves the list. */
    delist(instId: string, trace?: 'fill' | 'bill' | 'nothing'): void {
      const instrument = listed(context, instId);
      if (trace) cancelAll(instrument);
      for (const held of trace ? openOn(instrument) : []) {
        if (trace === 'fill') orders.liquidate(held, 'delivery', held.size.abs());
        else deliverUnseen(held, trace === 'bill');
      }
      context.instruments.delete(instId);
    },

    /** A linear contract's coins are multiplied by `factor` and its prices divided, with no fill and no bill. */
    rescale(instId: string, factor: string | number, { to, contractValue, keepsStops }: Rescaling = {}): void {
      const old = listed(context, instId);
      if (old.instType === 'SPOT' || old.isInverse) throw new Error(`${instId} is not a linear contract`);
      cancelAll(old, keepsStops);
      const ctVal = contractValue === true ? decimal(old.ctVal).times(factor) : decimal(contractValue || old.ctVal);
      const sizeFactor = decimal(old.ctVal).times(factor).div(ctVal);
      const tick = decimal(old.tickSz).div(Decimal.pow(10, Decimal.max(0, Decimal.log10(factor).ceil())));
      const scaled = (price: Decimal | string) => decimal(price).div(factor).toNearest(tick);
      // The lot is made fine enough for every position to be closed whole.
      const places = Math.max(0, ...openOn(old).map(({ size }) => size.times(sizeFactor).decimalPlaces()));
      const lotSz = Decimal.min(old.lotSz, Decimal.pow(10, -places)).toFixed();
      const { maxMktSz, maxLmtSz, lever, groupId } = old;
      const terms = {
        ctVal: ctVal.toFixed(),
        tickSz: tick.toFixed(),
        lotSz,
        minSz: lotSz,
        price: scaled(old.last).toFixed(),
      };
      const prices = { last: scaled(old.last), bid: scaled(old.bid), ask: scaled(old.ask) };
      const renamed =
        to && instrumentOf({ instId: to, maxMktSz, maxLmtSz, lever, groupId }, old.instIdCode, context.rules);
      const instrument = Object.assign(renamed || old, terms, prices);
      if (renamed) context.instruments.delete(instId);
      context.instruments.set(instrument.instId, instrument);

      for (const held of openOn(old)) {
        const { size, avgPx, pnl, fee, cTime, tradeId } = held;
        const next = renamed ? ledger.emptyPosition({ ...held, instrument }) : held;
        if (renamed) {
          ledger.setLeverage(next, ledger.leverage(held));
          restate(held, { size: decimal(0) });
        }
        restate(next, { size: size.times(sizeFactor), avgPx: avgPx.div(factor), pnl, fee, cTime, tradeId });
      }
      for (const algo of algos.register.open(old)) {
        algos.register.move(algo, instrument);
        for (const name of STOP_PRICES) algo[name] &&= scaled(algo[name]).toFixed();
        algo.sz &&= algo.sz.times(sizeFactor);
        algo.extreme &&= scaled(algo.extreme);
      }
      context.emit({ kind: 'price', instrument });
    },
  };
}
