import type { Clock } from '../../domain/clock.js';
import { type Decimal, type DecimalText, decimal } from '../../domain/decimal.js';
import type { OrderReport, PaperStorage, StopReport } from '../../domain/exchange.js';
import { type Instrument, instrumentName, type Quote } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import type { OrderSide, Trigger } from '../../domain/order.js';
import type { MarginMode } from '../../domain/settings.js';
import { type History, openHistory, openTable, type Table } from './table.js';

/** OKX pays funding every one to eight hours, always on the hour. */
const FUNDING_STEP_MS = 3_600_000;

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
  instrument(id: string): Instrument;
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

/** `seed` gives the balance of each currency until it is first traded. Opening writes nothing. */
export function openLedger(
  storage: PaperStorage,
  seed: Record<string, Decimal>,
  { market, clock }: { market: Market; clock: Clock },
): Ledger {
  const counters = openTable<number>(storage, 'counter');
  const balances = openTable<DecimalText>(storage, 'cash');
  const terms = openTable<StoredInstrument>(storage, 'instrument');
  const instruments = new Map(terms.rows().map((row) => [row.id, reviveInstrument(row)]));
  const cash = (currency: string): Decimal => decimal(balances.get(currency) ?? seed[currency] ?? 0);

  return {
    positions: openTable(storage, 'position'),
    restingOrders: openTable(storage, 'order'),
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
    remember(instrument: Instrument): void {
      if (instruments.get(instrument.id) === instrument) return;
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
