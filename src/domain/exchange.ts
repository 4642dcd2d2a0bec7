import type { Decimal, DecimalText } from './decimal.js';
import type { Json } from './json.js';
import type { Failure, Market, Outcome } from './market.js';
import type { OrderSide, Trigger } from './order.js';
import type { Reason } from './reason.js';
import type { MarginMode } from './settings.js';
import type { OrderType, Side } from './signal.js';

/** An account in long/short position mode keeps the two sides of an instrument apart. */
export type Leg = 'net' | Side;

interface Ticket {
  clientOrderId: string;
  instrument: string;
  /** Ignored on spot. */
  marginMode: MarginMode;
  side: OrderSide;
  /** Contracts, or coins on spot. */
  size: DecimalText;
  /** On spot, what is paid or received, where that is not the pair's own quote currency. */
  currency?: string | undefined;
}

export interface OrderRequest extends Ticket {
  type: OrderType;
  price: DecimalText | null;
  /** True of every closing order, on spot and in long/short mode too. */
  reduceOnly: boolean;
  /** On the exchange's clock. The order is not placed after it. */
  deadline: number;
  attachedStop: { clientOrderId: string; stopLossPrice: DecimalText } | null;
}

export interface OrderAmendment {
  instrument: string;
  clientOrderId: string;
  /** The new total, fills included. */
  size: DecimalText;
}

/** A stop only ever reduces, and is tied to its position wherever the exchange can do that. */
export interface StopRequest extends Ticket {
  trigger: Trigger;
}

/** What the engine can do about a refusal. */
export type Remedy =
  /** A rate limit, a passed deadline, a corrected clock, or a refusal that passes by itself: send it again later. */
  | 'retry'
  /** Send it again once the user has fixed the key. */
  | 'fix_key'
  | 'reread_position'
  | 'reread_instrument'
  | 'reread_balance'
  /** Above a cap on one order, so smaller ones may be taken. */
  | 'split'
  /** A stop whose trigger the price has already passed. */
  | 'reread_price'
  | 'none';

export type Placement = {
  /** What went out and what came back, for the audit log. Neither holds a secret. */
  request: Json;
  reply: Json;
} & (
  | { kind: 'accepted'; exchangeOrderId: string }
  /** Certainly not placed. */
  | { kind: 'refused'; remedy: Remedy; reason: Reason }
  /** Placed or not: only a look-up can tell. */
  | { kind: 'unknown'; reason: Reason }
);

/** One trade of an order. */
export interface Fill {
  /** Grows with each trade of an instrument. Null for a liquidation, which is outside that sequence. */
  tradeId: bigint | null;
  size: Decimal;
  price: Decimal;
  at: number;
}

/** An order as the exchange has it. Sizes, fee and profit are totals so far. */
export interface OrderReport {
  exchangeOrderId: string;
  clientOrderId: string | null;
  instrument: string;
  /** Null on spot. */
  marginMode: MarginMode | null;
  leg: Leg;
  side: OrderSide;
  state: 'live' | 'partially_filled' | 'filled' | 'canceled';
  /** Its present total, fills included. Null where it is not in contracts or coins. */
  size: Decimal | null;
  filledSize: Decimal;
  averagePrice: Decimal | null;
  /** Positive when paid. */
  fee: Decimal;
  feeCurrency: string | null;
  profit: Decimal;
  lastFill: Fill | null;
  origin: 'order' | 'stop' | 'liquidation' | 'delivery';
  /** The client id of the stop that placed it. */
  stopId: string | null;
  /** The exchange's id of that stop. Either id can be missing. */
  stopExchangeId: string | null;
  updatedAt: number;
}

export interface FillReport extends Fill {
  /** Digits. Grows with each fill and bill of an account. */
  fillId: string;
  instrument: string;
  /** Empty for a block trade, which has no order. */
  exchangeOrderId: string;
  clientOrderId: string | null;
  leg: Leg;
  side: OrderSide;
  fee: Decimal;
  feeCurrency: string;
  profit: Decimal;
  /** Set where the row itself says that the exchange closed the position. */
  forcedBy?: 'liquidation' | 'delivery';
}

/** Money that moved on a position without an order. */
export interface PaymentReport {
  /** `settlement`: a dated future's open profit became cash. `penalty`: what a liquidation cost beyond its fill. */
  kind: 'funding' | 'settlement' | 'penalty';
  /** In the sequence of `fillId`. A penalty has the id of its liquidation's fill. */
  billId: string;
  instrument: string;
  marginMode: MarginMode;
  /** Positive when received. */
  amount: Decimal;
  /** The contracts that it was for, without a sign. */
  size: Decimal | null;
  /** A settlement's price. */
  price: Decimal | null;
  /** The liquidation that a penalty belongs to. */
  exchangeOrderId: string | null;
  at: number;
}

/** A bill that took coins out of the trading account: a transfer, a sale, a conversion, or a loss paid in them. */
export interface CoinOutflow {
  billId: string;
  /** Positive. */
  amount: Decimal;
  exchangeOrderId: string | null;
  clientOrderId: string | null;
  at: number;
}

export interface StopReport {
  exchangeOrderId: string;
  clientOrderId: string | null;
  instrument: string;
  /** `failed`: it fired, but its order was refused. */
  state: 'live' | 'triggered' | 'canceled' | 'failed';
  /** Null for a stop that closes the whole position. */
  size: Decimal | null;
  /** As it now rests, so a stop that was moved by hand shows. Null where it cannot be read. */
  trigger: Trigger | null;
  /** A trailing stop that has begun to trail. */
  isActive: boolean;
  /** Where such a stop would fire now, if the exchange says. */
  trailingPrice?: Decimal | undefined;
  /** The price of a bracket that was reached, where the exchange says. */
  firedLeg: 'stop_loss' | 'take_profit' | null;
  /** The exchange's ids of the orders that it placed when it fired. */
  orderIds: string[];
}

export interface PositionReport {
  instrument: string;
  marginMode: MarginMode;
  leg: Leg;
  /** Negative when short, and zero when closed. */
  signedSize: Decimal;
  /** Zero when closed. */
  entryPrice: Decimal;
  leverage: Decimal | null;
  /** These two are only shown, and are missing where the exchange gives none. */
  margin?: Decimal | undefined;
  liquidationPrice?: Decimal | undefined;
  /** The last trade that it includes. */
  tradeId: bigint | null;
  updatedAt: number;
}

/** A row that could not be read. It says nothing of its subject, which must not be taken as flat or empty. */
export interface OddRow {
  /** The instrument, or the currency. Null where not even that could be read. */
  subject: string | null;
  failure: Failure;
}

export interface PositionList {
  positions: PositionReport[];
  oddRows: OddRow[];
}

export interface CurrencyBalance {
  /** What may back a new position. It counts open profit in cross margin. */
  available: Decimal;
  /** Coins that no order or margin locks: all that spot and isolated margin can spend. */
  free: Decimal;
  /** `total` with open profit. */
  equity: Decimal;
  /** The coins owned. */
  total: Decimal;
}

export interface BalanceReport {
  /** A currency with nothing may be left out. */
  currencies: Map<string, CurrencyBalance>;
  oddRows: OddRow[];
  updatedAt: number;
}

export interface AccountProfile {
  canTradeDerivatives: boolean;
}

/** What one account pays on one instrument, and with what. */
export interface AccountTerms {
  /** Shares of a trade's worth. Positive when paid. */
  fees: { maker: Decimal; taker: Decimal };
  /** A contract has the one that it settles in. A spot pair can take several kinds of dollar. */
  currencies: readonly [string, ...string[]];
  /** The exchange would also lend against the account's other coins. */
  hasOtherCollateral: boolean;
  /** Whether the account's own list of instruments has it. Left out while that list is not known. */
  isOffered?: boolean;
}

/** A limit order on the order book, whoever placed it. */
export interface ListedOrder {
  instrument: string;
  clientOrderId: string | null;
}

/** News from the account's stream. Pushes may repeat, and come in any order. */
export type Push =
  /** `isUp`: from now on no push is missed. Nothing is said about the time before. */
  | { kind: 'stream'; isUp: boolean; lacksPositions?: true }
  /**
   * A row of a list or a push had to be left out. Each is told once, whether the stream is up or not.
   * `isMissedPush`: it was news of an order, perhaps of a fill, and no other push replaces it. Treat it as a gap in the
   * stream: look up the instrument's open orders, stops, fills and position again (every instrument's, where it is null).
   * Such a push may repeat its reason. The code `fee_rates_unread` stands for a whole list, and asks for nothing.
   */
  | { kind: 'odd_row'; instrument: string | null; reason: Reason; isMissedPush?: true }
  | { kind: 'order'; order: OrderReport }
  /** `isComplete`: these are all the open positions, or all the currencies. Otherwise only those that changed. */
  | ({ kind: 'positions'; isComplete: boolean } & PositionList)
  | { kind: 'balance'; balance: BalanceReport; isComplete: boolean };

export type OrderKey = { clientOrderId: string } | { exchangeOrderId: string };

/** One account on an exchange. Times are on `market`'s clock. No method throws, and each ends in bounded time. */
export interface Exchange {
  readonly market: Market;
  /** How much later than a fill a payment can be listed, where that is more than moments. */
  readonly paymentLagMs?: number;
  /** Prepares the market, proves the key and reads the account's modes. Must succeed once before an order. */
  connect(): Promise<Outcome<AccountProfile>>;
  /** Starts the stream, which reconnects by itself until the result is called. */
  subscribe(listener: (push: Push) => void): () => void;
  /**
   * Drops a stream that has been silent too long, or was open while the host slept, and tells the listener before it
   * returns. Cheap enough to call before each piece of work.
   */
  dropStaleStream(): void;

  /** As `connect` last read them, without a request. */
  terms(instrument: string): AccountTerms;
  /** Every open position in derivatives. */
  positions(): Promise<Outcome<PositionList>>;
  balance(): Promise<Outcome<BalanceReport>>;
  /** An instrument is left out where its long and short sides differ, or it cannot be read. */
  leverages(instruments: readonly string[], marginMode: MarginMode): Promise<Outcome<Map<string, Decimal>>>;
  setLeverage(instrument: string, marginMode: MarginMode, leverage: Decimal): Promise<Outcome<void>>;

  /** Sends at most once. */
  placeOrder(request: OrderRequest): Promise<Placement>;
  /** Null only where the exchange says that it has no such order. */
  findOrder(instrument: string, key: OrderKey): Promise<Outcome<OrderReport | null>>;
  openOrders(): Promise<Outcome<ListedOrder[]>>;
  /** Null once the request is taken or the order is no longer open; only a report tells how it ended. */
  cancelOrder(instrument: string, clientOrderId: string): Promise<Failure | null>;
  /** As `cancelOrder`. An amendment that is carried out is pushed as an order report. */
  amendOrder(request: OrderAmendment): Promise<Failure | null>;

  /**
   * These three cover the whole account, oldest first. A row can be listed late, so ask for spans that overlap.
   * With `onlyInstrument` the others' fills may be left out.
   */
  fills(since: number, onlyInstrument?: string): Promise<Outcome<FillReport[]>>;
  payments(since: number): Promise<Outcome<PaymentReport[]>>;
  coinOutflows(currency: string, since: number): Promise<Outcome<CoinOutflow[]>>;
  /** The bills of deliveries and liquidations in that instrument and margin mode, as fills. It may be delisted. */
  forcedCloses(instrument: string, marginMode: MarginMode, since: number): Promise<Outcome<FillReport[]>>;

  placeStop(request: StopRequest): Promise<Placement>;
  /** Changes the size and prices of a resting bracket in one step. */
  amendStop(request: StopRequest): Promise<Placement>;
  findStop(instrument: string, clientOrderId: string): Promise<Outcome<StopReport | null>>;
  /** Every resting stop of the account. */
  openStops(): Promise<Outcome<StopReport[]>>;
  /** As `cancelOrder`. */
  cancelStop(instrument: string, stop: { exchangeOrderId: string }): Promise<Failure | null>;
}

/** Where a paper exchange keeps its state. Writes become durable in order with the engine's own. */
export interface PaperStorage {
  readonly entries: ReadonlyMap<string, Json>;
  /** Null removes the entry. The value is copied at once. Writes made in one tick are kept or lost together. */
  put(key: string, value: Json | null): void;
}

/** How the engine reaches one account. It opens the exchange anew each time it loads the account's stored work. */
export interface Venue {
  readonly market: Market;
  open(paper: PaperStorage): Exchange;
}
