import type { Decimal, DecimalText } from '../domain/decimal.js';
import type { AccountTerms, Remedy } from '../domain/exchange.js';
import type { Execution } from '../domain/execution.js';
import type { Instrument, InstrumentName, Quote } from '../domain/instrument.js';
import type { Failure } from '../domain/market.js';
import type { Order } from '../domain/order.js';
import type { AlertMemory, Contract, PositionState } from '../domain/position-record.js';
import type { Reason } from '../domain/reason.js';
import type { Bot } from '../domain/settings.js';
import type { Holdings } from '../position/explain.js';

export type Handling = Pick<Execution, 'id' | 'alertId' | 'signal' | 'progress' | 'warnings'>;

/** What there is to decide about. With neither a signal nor a flatten, it is what should rest on the exchange. */
export type Task =
  /** `overtakenBy` is the alert of a close that would not wait for this entry. */
  | { kind: 'signal'; execution: Handling; overtakenBy?: string | undefined }
  | { kind: 'flatten' }
  | { kind: 'reconcile' };

/** Something that can be read from the exchange or the store. */
export type Need =
  | 'instrument'
  | 'position'
  /** The position, from a read of the last second if there is one. */
  | 'recent_position'
  | 'quote'
  | 'balance'
  /** The balance, with no order or fill on its way that it may or may not include. */
  | 'exact_balance'
  | 'coins'
  | 'leverage'
  | 'other_instruments'
  | 'pause'
  | 'stops'
  | 'fills'
  /** These three go to the exchange whatever is cached or streamed. */
  | 'instrument_again'
  | 'position_again'
  | 'balance_again';

/** A read, or a change to the order or stop that the text names. */
export type Trial = Need | 'set_leverage' | `${'cancel' | 'shrink' | 'amend' | 'place'} ${string}`;

export type TrialFailure = Failure & { remedy?: Remedy };

/** How the last order came to nothing. */
export type Setback =
  | { kind: 'lost' | 'unfilled'; reason: Reason }
  | {
      kind: 'refused';
      reason: Reason;
      remedy: Remedy;
      size: DecimalText;
      price: DecimalText | null;
      reduceOnly: boolean;
    };

/** What has been tried for a task. A restart forgets it, which only allows a few more tries. */
export interface Attempts {
  /** Since the last wait, each with its failure or null. Reads are forgotten once an order has changed. */
  tried: ReadonlyMap<Trial, TrialFailure | null>;
  /** Null again after a wait. */
  setback: Setback | null;
  refusals: Readonly<Partial<Record<Remedy, number>>>;
  /** When OKX first answered that the balance was too low. */
  firstRefusedAt: number | null;
  /** Why the task last had to wait. */
  heldUpBy: Reason | null;
  /** The last market order that OKX found too large. */
  tooLargeSize: DecimalText | null;
}

/** In the settlement currency. */
export interface Balance {
  /** Less what entries on their way will take. */
  available: Decimal;
  equity: Decimal;
  isExact: boolean;
}

/** What the bot has on its other instruments. Money is in this one's settlement currency. */
export interface OtherInstruments {
  /** In positions and resting entries. */
  margin: Decimal;
  /** Those with a position or a resting entry. */
  count: number;
  potProfit: Decimal;
  dayProfit: Decimal;
}

/** All that is known of one bot on one instrument at one moment. A field that is undefined has to be read first. */
export interface Snapshot {
  /** On the exchange's clock. */
  now: number;
  bot: Bot;
  /** Here and in `instrument`, the settlement currency is the one that pays for this bot. */
  name: InstrumentName;
  terms: AccountTerms;
  task: Task;
  attempts: Attempts;
  state: PositionState;
  memory: AlertMemory;
  /** Open orders and stops, and the ended orders of open executions. Oldest first. */
  orders: readonly Order[];
  /** The timestamps of the alerts whose orders rest, by execution id. */
  restingStamps: ReadonlyMap<string, number>;
  /** When the bot last traded, and last canceled or shrank something here. Balances can trail both. */
  lastFillAt: number;
  lastCancelAt: number;
  /** When the price last moved, from one tick to the next, as far as a rescaling would move it. */
  priceJumpedAt: number;
  /** Why the exchange has not been reached yet. */
  outage: Failure | null;
  /** The last that is known, which can be acted on only where `positionSource` is set. */
  holdings: Holdings;
  positionSource: 'stream' | 'read' | undefined;
  /** Why the exchange's row for the position cannot be read. `holdings` is then the record's word alone. */
  positionFailure: Failure | null;
  holdsOtherMarginMode: boolean;
  hasBuiltinPrices: boolean;
  /** The price that set off an alarm for the present position. */
  alarmPrice: Decimal | null;
  /** Null where the exchange does not list it. */
  instrument: Instrument | null | undefined;
  /** What the record remembers of it. */
  contract: Contract | null;
  quote: Quote | undefined;
  balance: Balance | undefined;
  /** Of a spot pair's base currency. */
  coins: { free: Decimal; total: Decimal } | undefined;
  /** What the instrument is set to. Null where its two sides differ. */
  leverage: Decimal | null | undefined;
  /** Another dated future that shares that leverage, and has a position or an order. */
  leverageSharedWith: string | null;
  otherInstruments: OtherInstruments | undefined;
  isPaused: boolean;
}
