import type { Clock } from '../../domain/clock.js';
import { type Decimal, type DecimalText, decimal } from '../../domain/decimal.js';
import type { OrderReport, PaperStorage, StopReport } from '../../domain/exchange.js';
import { type Instrument, instrumentName, type Quote } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import type { OrderSide, Trigger } from '../../domain/order.js';
import type { Account, MarginMode } from '../../domain/settings.js';
import { isUsdContract } from '../listing.js';
import { type History, openHistory, openTable, type Table } from './table.js';

/** OKX pays funding every one to eight hours, always on the hour. */
const FUNDING_STEP_MS = 3_600_000;

/** What OKX lets an account settle its USD contracts in. */
const SETTLING_DOLLARS = ['USD', 'USDC', 'USDG'];

/** Names a position. Cross and isolated positions in one instrument are separate. */
export type Slot = { instrument: string; marginMode: MarginMode };

export type PaperPosition = Slot & {
  signedSize: DecimalText;
  entryPrice: DecimalText;
  tradeId: number | null;
  updatedAt: number;
};

/** A paper order trades in one piece, since the depth of the order book is not modelled. */
export type PaperFill = {
  id: number;
  size: DecimalText;
  price: DecimalText;
  fee: DecimalText;
  feeCurrency: string;
  profit: DecimalText;
};

export type PaperOrder = Slot & {
  id: string;
  clientOrderId: string | null;
  side: OrderSide;
  size: DecimalText;
  price: DecimalText | null;
  reduceOnly: boolean;
  attachedStop: { clientOrderId: string; stopLossPrice: DecimalText } | null;
  origin: OrderReport['origin'];
  stopId: string | null;
  stopExchangeId?: string;
  /** As a ticket's. */
  currency?: string | undefined;
  state: 'live' | 'filled' | 'canceled';
  fill: PaperFill | null;
  updatedAt: number;
};

export type PaperStop = Slot & {
  id: string;
  clientOrderId: string;
  side: OrderSide;
  size: DecimalText;
  trigger: Trigger;
  /** As a ticket's. */
  currency?: string | undefined;
  /** The best price since a trailing stop became active. */
  bestPrice: DecimalText | null;
  state: StopReport['state'];
  /** Set on a bracket that has fired. */
  firedLeg?: StopReport['firedLeg'];
};

/** A size that was held in a perpetual, and whose funding is not known to be fully paid. */
export type PaperHolding = Slot & {
  signedSize: DecimalText;
  from: number;
  /** It owes nothing for this time or any before. */
  paidThrough: number;
  /** When the size changed. Null while it is still held. */
  until: number | null;
};

export type PaperPayment = Slot & {
  kind: 'funding' | 'penalty';
  id: number;
  /** Positive when received. */
  amount: DecimalText;
  size: DecimalText;
  /** Left out by releases in which every contract settled in the currency of its name. */
  currency?: string;
  /** The liquidation that a penalty belongs to. */
  orderId: string | null;
  at: number;
};

type StoredInstrument = {
  [Key in keyof Instrument]: Instrument[Key] extends Decimal | null ? string | null : Instrument[Key];
};

/** Everything that a paper account holds. */
export interface Ledger {
  positions: Table<PaperPosition>;
  restingOrders: Table<PaperOrder>;
  restingStops: Table<PaperStop>;
  finishedOrders: History<PaperOrder>;
  finishedStops: History<PaperStop>;
  holdings: Table<PaperHolding>;
  payments: History<PaperPayment>;
  leverages: Table<DecimalText>;
  /** The latest prices seen. Not stored. */
  quotes: Map<string, Quote>;
  /** Prices come only from alerts. */
  hasSparsePrices: boolean;
  /** Every funding time is a multiple of this. Null on a market with no funding. */
  fundingStepMs: number | null;
  now(): number;
  /** One sequence numbers orders, stops, fills and payments. */
  nextId(): number;
  currencies(): string[];
  cash(currency: string): Decimal;
  addCash(currency: string, amount: Decimal): void;
  /** Keeps an instrument's terms, so that a position can be valued while the market is unreachable or has delisted it. */
  remember(instrument: Instrument): void;
  /** With the currency that it settles in on this account. */
  instrument(id: string): Instrument;
  /** It stays the same while anything is open in the instrument. */
  settleCurrency(id: string): string;
}

export function slotKey(slot: Slot): string {
  return `${slot.instrument}:${slot.marginMode}`;
}

export function leverageOf(ledger: Ledger, slot: Slot): Decimal {
  return decimal(ledger.leverages.get(slotKey(slot)) ?? 1);
}

/** How much of the position an order on `side` would close: zero where it would add. */
export function closableSize(ledger: Ledger, order: Slot & { side: OrderSide }): Decimal {
  const held = decimal(ledger.positions.get(slotKey(order))?.signedSize ?? 0);
  return held.isNegative() === (order.side === 'buy') ? held.abs() : decimal(0);
}

function reviveInstrument(row: StoredInstrument): Instrument {
  const amount = (text: string | null): Decimal => decimal(text ?? 0);
  return {
    ...instrumentName(row.id),
    settleCurrency: row.settleCurrency,
    state: row.state,
    contractValue: amount(row.contractValue),
    lotSize: amount(row.lotSize),
    minSize: amount(row.minSize),
    tickSize: amount(row.tickSize),
    marketCap: row.marketCap === null ? null : decimal(row.marketCap),
    maxLeverage: amount(row.maxLeverage),
    expiresAt: row.expiresAt,
  };
}

/** `paperBalance` gives the balance of each currency until it is first traded. Opening writes nothing. */
export function openLedger(
  storage: PaperStorage,
  { paperBalance: seed, usdCurrency }: Pick<Account, 'paperBalance' | 'usdCurrency'>,
  { market, clock }: { market: Market; clock: Clock },
): Ledger {
  const counters = openTable<number>(storage, 'counter');
  const balances = openTable<DecimalText>(storage, 'cash');
  const terms = openTable<StoredInstrument>(storage, 'instrument');
  const instruments = new Map(terms.rows().map((row) => [row.id, reviveInstrument(row)]));
  const cash = (currency: string): Decimal => decimal(balances.get(currency) ?? seed[currency] ?? 0);
  const positions = openTable<PaperPosition>(storage, 'position');
  const restingOrders = openTable<PaperOrder>(storage, 'order');
  /** As the market gave them, by which an unchanged one is known. */
  const remembered = new Map<string, Instrument>();

  function settleCurrency(id: string): string {
    const name = instrumentName(id);
    if (!isUsdContract(name)) return name.settleCurrency;
    const isOpen = [...positions.rows(), ...restingOrders.rows()].some(({ instrument }) => instrument === id);
    const funded = SETTLING_DOLLARS.filter((dollar) => seed[dollar]?.gt(0));
    const chosen = funded.find((dollar) => dollar === usdCurrency) ?? funded[0] ?? name.settleCurrency;
    return (isOpen && instruments.get(id)?.settleCurrency) || chosen;
  }

  return {
    positions,
    restingOrders,
    settleCurrency,
    restingStops: openTable(storage, 'stop'),
    finishedOrders: openHistory(storage, 'finished-order', clock),
    finishedStops: openHistory(storage, 'finished-stop', clock),
    holdings: openTable(storage, 'holding'),
    payments: openHistory(storage, 'payment', clock),
    leverages: openTable(storage, 'leverage'),
    quotes: new Map(),
    hasSparsePrices: market.setPrice !== undefined,
    fundingStepMs: market.fundingRates ? (market.fundingStepMs ?? FUNDING_STEP_MS) : null,
    now: (): number => market.now(),
    nextId(): number {
      const id = (counters.get('id') ?? 0) + 1;
      counters.put('id', id);
      return id;
    },
    currencies: (): string[] => [...new Set([...Object.keys(seed), ...balances.keys()])],
    cash,
    addCash: (currency: string, amount: Decimal): void => balances.put(currency, cash(currency).plus(amount).toFixed()),
    remember(listed: Instrument): void {
      const isUnchanged = remembered.get(listed.id) === listed;
      if (isUnchanged && instruments.get(listed.id)?.settleCurrency === settleCurrency(listed.id)) return;
      remembered.set(listed.id, listed);
      const instrument = { ...listed, settleCurrency: settleCurrency(listed.id) };
      instruments.set(instrument.id, instrument);
      const text = JSON.stringify(instrument);
      if (text !== JSON.stringify(terms.get(instrument.id))) terms.put(instrument.id, JSON.parse(text));
    },
    instrument(id: string): Instrument {
      const instrument = instruments.get(id);
      if (!instrument) throw new Error(`the paper account has never traded ${id}`);
      return instrument;
    },
  };
}
