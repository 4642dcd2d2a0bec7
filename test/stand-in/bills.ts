import { type Decimal, decimal, ZERO } from '../../src/domain/decimal.js';
import { type Instrument, worth } from './instruments.js';
import type { Ledger } from './ledger.js';
import type { Bill, Context, Fill, Order, Position } from './records.js';

/** The `type` and `subType` of a close that OKX made, and null for any other order. */
export function forcedTypes({ category, side }: Order): { type: string; subType: string } | null {
  if (category === 'normal') return null;
  const [type, ofLong] = category === 'delivery' ? ['3', 112] : category === 'adl' ? ['9', 125] : ['5', 104];
  return { type, subType: String(side === 'sell' ? ofLong : ofLong + 1) };
}

export type Bills = ReturnType<typeof createBills>;

/** The record of every change of balance, and the changes that come without an order. */
export function createBills(context: Context, ledger: Ledger) {
  const all: Bill[] = [];

  function add(fields: Pick<Bill, 'type' | 'subType' | 'ccy' | 'change'> & Partial<Bill>): void {
    const blank = { slot: null, order: null, size: fields.change.abs(), price: null, pnl: ZERO, fee: ZERO };
    const { keepFinished } = context.rules;
    const count = all.push({ ...blank, ts: context.now(), ...fields, billId: fields.billId ?? context.nextId() });
    if (count > 2 * keepFinished) all.splice(0, all.length - keepFinished);
  }

  function payOn(held: Position, type: string, subType: string, pnl: Decimal): void {
    const { settleCcy: ccy, last: price } = held.instrument;
    ledger.add(ccy, 'cash', pnl);
    add({ type, subType, ccy, change: pnl, pnl, slot: held, size: held.size.abs(), price });
  }

  const openOn = (instrument: Instrument) => ledger.positionsOn(instrument).filter((held) => !held.size.isZero());

  return {
    all,
    /** A spot fill has a bill in each of its two currencies. */
    addFill({ order, billId, size, price, fee, feeCcy, pnl }: Fill): void {
      const { instrument, side, penalty } = order;
      const trade = { type: '2', subType: side === 'buy' ? '1' : '2', slot: order, order, price };
      if (instrument.instType === 'SPOT') {
        const coins = side === 'buy' ? size : size.neg();
        const inCurrency = (ccy: string, moved: Decimal) => {
          const charged = ccy === feeCcy ? fee : ZERO;
          return { ...trade, ccy, size: moved.abs(), fee: charged, change: moved.plus(charged) };
        };
        add({ ...inCurrency(instrument.base, coins), billId });
        add(inCurrency(order.tradeQuoteCcy, coins.times(price).neg()));
        return;
      }
      const forced = forcedTypes(order);
      ledger.add(feeCcy, 'cash', penalty.neg());
      const lost = pnl.minus(penalty);
      add({ ...trade, ...forced, billId, ccy: feeCcy, size, pnl: lost, fee, change: lost.plus(fee) });
    },
    payFunding(instrument: Instrument, rate: string): void {
      for (const held of openOn(instrument)) {
        const paid = worth(instrument, held.size, instrument.last).times(rate).toDecimalPlaces(16);
        payOn(held, '8', paid.gt(0) ? '173' : '174', paid.neg());
      }
    },
    settle(instrument: Instrument): void {
      for (const held of openOn(instrument).filter(({ tdMode }) => tdMode === 'cross')) {
        const { upl } = held;
        Object.assign(held, { avgPx: instrument.last, uTime: context.now() });
        ledger.revalue(held);
        payOn(held, '34', '355', upl);
        context.emit({ kind: 'position', position: held });
      }
    },
    transferOut(ccy: string, amount: string): void {
      const change = decimal(amount).neg();
      ledger.add(ccy, 'cash', change);
      add({ type: '1', subType: '12', ccy, change });
    },
  };
}
