import { Decimal, decimal, sum, ZERO } from '../../src/domain/decimal.js';
import { dollarPrice, type Instrument, profit, worth } from './instruments.js';
import type { Context, Order, Position, Side, Slot } from './records.js';
import { feeRatesOf } from './rules.js';

/** Running totals, so that checking an order costs the same however many positions are open. */
export interface Wallet {
  ccy: string;
  /** Includes the margin of isolated positions. */
  cash: Decimal;
  ordFrozen: Decimal;
  cross: { upl: Decimal; margin: Decimal };
  isolated: { upl: Decimal; margin: Decimal };
  uTime: number;
}

export function availableIn(wallet: Wallet): Decimal {
  const { cash, cross, isolated, ordFrozen } = wallet;
  return Decimal.max(ZERO, cash.plus(cross.upl).minus(cross.margin).minus(isolated.margin).minus(ordFrozen));
}

/** Without open profit, which backs cross margin only. */
export function freeIn(wallet: Wallet): Decimal {
  return Decimal.max(ZERO, availableIn(wallet).minus(Decimal.max(ZERO, wallet.cross.upl)));
}

export function equityIn(wallet: Wallet): Decimal {
  return wallet.cash.plus(wallet.cross.upl).plus(wallet.isolated.upl);
}

export type Ledger = ReturnType<typeof createLedger>;

/** Money, positions and leverage. */
export function createLedger(context: Context) {
  const { rules } = context;
  const wallets = new Map<string, Wallet>();
  const positions = new Map<Instrument, Map<string, Position>>();
  const leverages = new Map<string, string>();

  function wallet(ccy: string): Wallet {
    const found = wallets.get(ccy) ?? {
      ccy,
      cash: ZERO,
      ordFrozen: ZERO,
      cross: { upl: ZERO, margin: ZERO },
      isolated: { upl: ZERO, margin: ZERO },
      uTime: context.now(),
    };
    wallets.set(ccy, found);
    return found;
  }

  function add(ccy: string, field: 'cash' | 'ordFrozen', amount: Decimal): void {
    if (amount.isZero()) return;
    const changed = wallet(ccy);
    changed[field] = changed[field].plus(amount);
    changed.uTime = context.now();
    context.emit({ kind: 'balance', ccy });
  }

  /** In dollars, what all the coins together can back. */
  function collateral(): Decimal {
    const spare = ({ cash, cross, isolated, ordFrozen }: Wallet) =>
      cash.plus(cross.upl).minus(cross.margin).minus(isolated.margin).minus(ordFrozen);
    const each = [...wallets.values()].map((one) => spare(one).times(dollarPrice(context.instruments, one.ccy)));
    return Decimal.max(ZERO, sum(each));
  }

  /** What an order in this slot may use. In the collateral modes that can be more than the account has of `ccy`. */
  function spendable({ instrument, tdMode }: Slot, ccy: string): Decimal {
    const isSpot = instrument.instType === 'SPOT';
    const borrows = Number(rules.acctLv) >= 3 && tdMode === 'cross' && (!isSpot || rules.autoLoan);
    if (borrows) return collateral().div(dollarPrice(context.instruments, ccy));
    if (!isSpot && tdMode === 'cross') return availableIn(wallet(ccy));
    return Decimal.max(ZERO, freeIn(wallet(ccy)).minus(context.troubles.unfreed(ccy)));
  }

  function leverageKey({ instrument, tdMode, posSide }: Slot): string {
    if (tdMode === 'isolated') return `${instrument.instId} ${posSide}`;
    return instrument.instType === 'FUTURES' ? `${instrument.base}/${instrument.quote}` : instrument.instId;
  }

  const leverage = (slot: Slot) => leverages.get(leverageKey(slot)) ?? rules.defaultLeverage;
  const position = (slot: Slot) => positions.get(slot.instrument)?.get(slot.tdMode + slot.posSide);
  const positionsOn = (instrument: Instrument) => [...(positions.get(instrument)?.values() ?? [])];

  /** How much an order on this side would close before it opened anything. */
  function closable(slot: Slot, side: Side): Decimal {
    const size = position(slot)?.size ?? ZERO;
    return Decimal.max(ZERO, side === 'sell' ? size : size.neg());
  }

  function revalue(held: Position): void {
    const { instrument, size, avgPx } = held;
    const isIsolated = held.tdMode === 'isolated';
    const upl = profit(instrument, size, avgPx, instrument.last).toDecimalPlaces(16);
    const value = worth(instrument, size.abs(), isIsolated ? avgPx : instrument.last);
    const margin = value.div(leverage(held)).toDecimalPlaces(16);
    const totals = wallet(instrument.settleCcy)[isIsolated ? 'isolated' : 'cross'];
    totals.upl = totals.upl.plus(upl).minus(held.upl);
    totals.margin = totals.margin.plus(margin).minus(held.margin);
    Object.assign(held, { upl, margin });
  }

  function emptyPosition({ instrument, tdMode, posSide }: Slot): Position {
    const amounts = { size: ZERO, avgPx: instrument.last, upl: ZERO, margin: ZERO, pnl: ZERO, fee: ZERO };
    const made = { instrument, tdMode, posSide, posId: context.nextId(), ...amounts, tradeId: '', cTime: 0, uTime: 0 };
    positions.set(instrument, (positions.get(instrument) ?? new Map()).set(tdMode + posSide, made));
    return made;
  }

  function bookSpot({ instrument, side, tradeQuoteCcy }: Order, size: Decimal, price: Decimal, isMaker: boolean) {
    const cost = size.times(price);
    const isInCoins = side === 'buy' && rules.feeType === '0';
    const fee = (isInCoins ? size : cost).times(feeRatesOf(rules, instrument)[isMaker ? 'maker' : 'taker']).neg();
    const feeCcy = isInCoins ? instrument.base : tradeQuoteCcy;
    add(instrument.base, 'cash', side === 'buy' ? size : size.neg());
    add(tradeQuoteCcy, 'cash', side === 'buy' ? cost.neg() : cost);
    add(feeCcy, 'cash', fee);
    return { fee, feeCcy, pnl: ZERO, isClosed: false };
  }

  function book(order: Order, size: Decimal, price: Decimal, isMaker: boolean, tradeId: string) {
    const { instrument, side } = order;
    if (instrument.instType === 'SPOT') return bookSpot(order, size, price, isMaker);
    const held = position(order) ?? emptyPosition(order);
    const closed = Decimal.min(size, closable(order, side));
    const opened = size.minus(closed);
    const kept = held.size.abs().minus(closed);
    const pnl = profit(instrument, side === 'sell' ? closed : closed.neg(), held.avgPx, price).toDecimalPlaces(16);
    const rate = feeRatesOf(rules, instrument)[isMaker ? 'maker' : 'taker'];
    const fee = worth(instrument, size, price).times(rate).neg().toDecimalPlaces(16);
    if (opened.gt(0) && kept.isZero()) {
      Object.assign(held, { avgPx: price, pnl: ZERO, fee, cTime: context.now() });
    } else {
      Object.assign(held, { pnl: held.pnl.plus(pnl), fee: held.fee.plus(fee) });
      if (opened.gt(0)) held.avgPx = averagePrice(instrument, kept, held.avgPx, opened, price);
    }
    held.size = held.size.plus(side === 'buy' ? size : size.neg());
    Object.assign(held, { tradeId, uTime: context.now() });
    revalue(held);
    add(instrument.settleCcy, 'cash', pnl.plus(fee));
    context.emit({ kind: 'position', position: held });
    return { fee, feeCcy: instrument.settleCcy, pnl, isClosed: closed.gt(0) && kept.isZero() };
  }

  const all = () => [...positions.values()].flatMap((slots) => [...slots.values()]);
  /** Cross leverage is one for all the dated futures of an underlying. */
  const sharingLeverage = (slot: Slot) =>
    (slot.instrument.instType === 'FUTURES' ? all() : positionsOn(slot.instrument)).filter(
      (held) => leverageKey(held) === leverageKey(slot),
    );

  return {
    collateral,
    spendable,
    emptyPosition,
    sharingLeverage,
    wallets,
    wallet,
    add,
    leverage,
    position,
    positionsOn,
    closable,
    revalue,
    book,
    openPositions: () => all().filter((held) => !held.size.isZero()),
    setLeverage(slot: Slot, lever: string): void {
      leverages.set(leverageKey(slot), decimal(lever).toFixed());
      for (const held of sharingLeverage(slot)) {
        revalue(held);
        if (!held.size.isZero()) context.emit({ kind: 'position', position: held });
      }
      context.emit({ kind: 'balance', ccy: slot.instrument.settleCcy });
    },
  };
}

export function averagePrice(instrument: Instrument, size: Decimal, at: Decimal, added: Decimal, addedAt: Decimal) {
  const total = size.plus(added);
  return instrument.isInverse
    ? total.div(size.div(at).plus(added.div(addedAt)))
    : size.times(at).plus(added.times(addedAt)).div(total);
}
