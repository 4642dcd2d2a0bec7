import { decimal, stored, sum } from '../../src/domain/decimal.js';
import { touch } from './admission.js';
import { createAlgos } from './algos.js';
import { createBills } from './bills.js';
import { generatedSwapIds, instrumentOf, type NewListing, STANDARD_LISTINGS } from './instruments.js';
import { availableIn, createLedger, freeIn } from './ledger.js';
import { createOrders, type Orders, type ShortFill } from './orders.js';
import { type Fields, listed } from './parameters.js';
import { createPastPositions } from './past-positions.js';
import type { Change, Context, Order, PosSide, PriceHistory, Side } from './records.js';
import { createRelistings } from './relistings.js';
import { algoRow, billRow, fillRow, orderRow, positionRow } from './rows.js';
import { DEFAULT_RULES, type Rules } from './rules.js';
import { createTroubles } from './troubles.js';

export interface AccountOptions extends Partial<Rules> {
  /** OKX's clock. */
  now(): number;
  balances?: Record<string, string>;
  /** Added to the standard instruments, or changing those of the same id. */
  instruments?: NewListing[];
  generatedSwaps?: number;
  /** The bid and the ask each lie this many ticks from the last price. */
  spreadTicks?: number;
}

export type Account = ReturnType<typeof createAccount>;

/** One OKX account and its market, with no I/O and no timers. Its methods are a test's hands and eyes. */
export function createAccount(options: AccountOptions) {
  const { now, balances = { USDT: '10000' }, instruments = [], generatedSwaps = 0, spreadTicks = 0, ...rest } = options;
  const listeners = new Set<(change: Change) => void>();
  let lastId = 3_000_000_000_000_000_000n;
  const context: Context = {
    rules: { ...structuredClone(DEFAULT_RULES), ...rest },
    instruments: new Map(),
    troubles: createTroubles(now),
    now,
    nextId: () => String(++lastId),
    emit(change) {
      if (change.kind === 'position') pastPositions.note(change.position);
      for (const listener of listeners) listener(change);
    },
  };
  const ledger = createLedger(context);
  const pastPositions = createPastPositions(context);
  const bills = createBills(context, ledger);
  const history: PriceHistory = { fundingRates: new Map(), candles: new Map() };
  const algos = createAlgos(context, ledger, (fields, origin) => orders.place(fields, origin));
  const orders: Orders = createOrders(context, ledger, {
    onFill: bills.addFill,
    onFinished: algos.attach,
    onPositionClosed: algos.onPositionClosed,
  });

  function setPrice(instId: string, last: string, book: { bid?: string; ask?: string } = {}): void {
    const instrument = listed(context, instId);
    const gap = decimal(instrument.tickSz).times(spreadTicks);
    instrument.last = decimal(last);
    instrument.bid = decimal(book.bid ?? instrument.last.minus(gap));
    instrument.ask = decimal(book.ask ?? instrument.last.plus(gap));
    for (const held of ledger.positionsOn(instrument)) ledger.revalue(held);
    context.emit({ kind: 'price', instrument });
    if (instrument.state !== 'live') return;
    orders.onPrice(instrument);
    algos.onPrice(instrument);
  }

  /** Lists an instrument, or changes the given fields of a listed one. */
  function list(listing: NewListing): void {
    const known = context.instruments.get(listing.instId);
    const instrument = known
      ? Object.assign(known, listing)
      : instrumentOf(listing, 10_000 + context.instruments.size, context.rules);
    context.instruments.set(listing.instId, instrument);
    if (!known || listing.price) setPrice(listing.instId, instrument.price);
  }

  function setBalance(ccy: string, amount: string): void {
    ledger.add(ccy, 'cash', decimal(amount).minus(ledger.wallet(ccy).cash));
  }

  function openOrder(id: string): Order {
    const order = orders.register.find(id) ?? orders.register.find('', id);
    if (!order || !orders.register.isOpen(order)) throw new Error(`the stand-in has no open order ${id}`);
    return order;
  }

  function remember(name: keyof PriceHistory, instId: string, at: number, value: string): void {
    history[name].set(instId, (history[name].get(instId) ?? new Map()).set(at, value));
  }

  const setFundingRate = (instId: string, at: number, rate: string) => remember('fundingRates', instId, at, rate);
  const setCandle = (instId: string, at: number, ...prices: string[]) =>
    remember('candles', instId, at - (at % 60_000), prices.join(' '));

  const on = (instId?: string) => (row: { instId: string }) => !instId || row.instId === instId;
  const generated = generatedSwapIds(generatedSwaps).map((instId) => ({ instId }));
  for (const listing of [...STANDARD_LISTINGS, ...generated, ...instruments]) list(listing);
  for (const [ccy, amount] of Object.entries(balances)) setBalance(ccy, amount);

  return {
    /** For the routes and streams. */
    parts: { context, ledger, orders, algos, bills, history, pastPositions },
    rules: context.rules,
    /** Orders and fills ever made, forgotten ones included. */
    totals: orders.totals,
    now,
    /** Listeners are called in mid-change, so they may read the account but not act on it. */
    onChange(listener: (change: Change) => void): () => void {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },

    setPrice,
    setBalance,
    list,
    suspend: (instId: string) => list({ instId, state: 'suspend' }),
    resume: (instId: string) => list({ instId, state: 'live' }),
    ...createRelistings({ context, ledger, orders, algos, bills }),
    refuse: context.troubles.refuse,
    garble: context.troubles.garble,
    /** Balances show `amount`, or leave the currency out, until the result is called. Orders go by the true one. */
    misreportBalance(ccy: string, amount: string | null): () => void {
      context.troubles.wrongBalances.set(ccy, amount);
      context.emit({ kind: 'balance', ccy });
      return () => {
        context.troubles.wrongBalances.delete(ccy);
        context.emit({ kind: 'balance', ccy });
      };
    },
    /** That many coins cannot be sold for a while, as under `rules.freeLagMs`. */
    freeLate: (ccy: string, amount: string, lagMs: number) => context.troubles.freeLate(ccy, decimal(amount), lagMs),
    setLeverage(instId: string, lever: string, tdMode: 'cross' | 'isolated' = 'cross', posSide: PosSide = 'net') {
      ledger.setLeverage({ instrument: listed(context, instId), tdMode, posSide }, lever);
    },
    /** A market order, unless `fields` says otherwise. Throws what OKX would refuse. */
    tradeByHand(instId: string, side: Side, sz: string, fields: Fields = {}) {
      const isCash = listed(context, instId).instType === 'SPOT' && Number(context.rules.acctLv) < 3;
      const defaults = { tdMode: isCash ? 'cash' : 'cross', ordType: 'market', tgtCcy: 'base_ccy' };
      return orderRow(orders.place({ instId, side, sz, ...defaults, ...fields }));
    },
    /** Fills an open order, by either id, at its own price. */
    fill(id: string, size?: string): void {
      const order = openOrder(id);
      orders.fill(order, decimal(size ?? order.quantity), order.px ?? touch(order), order.px ? 'M' : 'T');
    },
    fillNextInPart: (shortFill: ShortFill) => void orders.shortFills.push(shortFill),
    cancelByHand(id: string): void {
      const algo = algos.register.find(id) ?? algos.register.find('', id);
      if (algo && algos.register.isOpen(algo)) algos.cancel(algo);
      else orders.cancel(openOrder(id), '1');
    },
    /** Changes an open order, by either id, as `trade/amend-order` does. */
    amendByHand: (id: string, fields: { newSz?: string; newPx?: string }) => orders.amend(openOrder(id), fields),
    /** Changes a resting stop, by either id, as `trade/amend-algos` does. */
    moveStopByHand(id: string, fields: { newSlTriggerPx?: string; newTpTriggerPx?: string; newSz?: string }): void {
      const algo = algos.register.find(id) ?? algos.register.find('', id);
      if (!algo || !algos.register.isOpen(algo)) throw new Error(`the stand-in has no resting stop ${id}`);
      algos.amend(algo, { newSlOrdPx: '-1', newTpOrdPx: '-1', ...fields });
    },
    /** Longs pay a positive rate to shorts, at the last price. The rate and that minute's candle are published. */
    payFunding(instId: string, rate: string): void {
      const instrument = listed(context, instId);
      setFundingRate(instId, now(), rate);
      setCandle(instId, now(), instrument.last.toFixed());
      bills.payFunding(instrument, rate);
    },
    /** These two only publish, and not before the time `at`. */
    setFundingRate,
    setCandle,
    /** A dated future's daily settlement: open cross profit becomes cash, and `avgPx` the last price. */
    settle: (instId: string) => bills.settle(listed(context, instId)),
    transferOut: bills.transferOut,
    /** Closes the instrument's positions, or `size` of each, at the last price. The penalty shows in the bill only. */
    liquidate(instId: string, size?: string, penalty = '0'): void {
      for (const held of ledger.positionsOn(listed(context, instId))) {
        if (held.size.isZero()) continue;
        const category = size ? 'partial_liquidation' : 'full_liquidation';
        orders.liquidate(held, category, decimal(size ?? held.size.abs()), decimal(penalty));
      }
    },

    /** Contracts held over all sides and margin modes; negative when short. */
    position: (instId: string) => {
      const instrument = context.instruments.get(instId);
      const held = instrument
        ? ledger.positionsOn(instrument)
        : ledger.openPositions().filter((each) => each.instrument.instId === instId);
      return stored(sum(held.map(({ size }) => size)));
    },
    positions: () => ledger.openPositions().map((held) => positionRow(held, ledger.leverage(held))),
    balance: (ccy: string) => stored(ledger.wallet(ccy).cash),
    available: (ccy: string) => stored(availableIn(ledger.wallet(ccy))),
    free: (ccy: string) => stored(freeIn(ledger.wallet(ccy))),
    leverage: (instId: string, tdMode: 'cross' | 'isolated' = 'cross', posSide: PosSide = 'net') =>
      ledger.leverage({ instrument: listed(context, instId), tdMode, posSide }),
    orders: (instId?: string) =>
      orders.register
        .all()
        .map((order) => orderRow(order))
        .filter(on(instId)),
    openOrders: (instId?: string) =>
      orders.register
        .open()
        .map((order) => orderRow(order))
        .filter(on(instId)),
    algos: (instId?: string) => algos.register.all().map(algoRow).filter(on(instId)),
    openAlgos: (instId?: string) => algos.register.open().map(algoRow).filter(on(instId)),
    bills: (instId?: string) => bills.all.map(billRow).filter(on(instId)),
    fills: (instId?: string) => orders.fills.map(fillRow).filter(on(instId)),
  };
}
