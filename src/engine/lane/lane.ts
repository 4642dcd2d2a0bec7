import type { Clock } from '../../domain/clock.js';
import type { Exchange, StopReport } from '../../domain/exchange.js';
import type { Flatten } from '../../domain/flatten.js';
import type { InstrumentName } from '../../domain/instrument.js';
import type { Log } from '../../domain/log.js';
import type { Order, Trigger } from '../../domain/order.js';
import type { Bot } from '../../domain/settings.js';
import type { Store } from '../../domain/store.js';
import type { Balance } from '../account/balance.js';
import type { History } from '../account/history.js';
import type { Leverages } from '../account/leverages.js';
import type { Link } from '../account/link.js';
import type { Positions } from '../account/positions.js';
import type { Problems } from '../account/problems.js';
import type { Recorder } from '../account/recorder.js';
import type { SharedRead } from '../account/shared-read.js';
import type { StrayStops } from '../account/stray-stops.js';
import type { FillReader } from '../fills/fill-reader.js';
import type { HoldingsSource } from '../fills/holdings-source.js';
import type { RecordKeeper } from '../fills/keeper.js';
import type { Note } from '../note.js';
import type { OrderSet } from '../orders/order-set.js';
import type { Wakeup } from '../wakeup.js';
import type { Executions } from './executions.js';
import type { InstrumentListing } from './listing.js';
import type { ReconcileSchedule } from './schedule.js';

/** What the lanes of one account share. */
export interface AccountParts {
  exchange: Exchange;
  store: Store;
  clock: Clock;
  log: Log;
  link: Link;
  recorder: Recorder;
  problems: Problems;
  positions: Positions;
  balance: Balance;
  leverages: Leverages;
  history: History;
  openStops: SharedRead<StopReport[]>;
  strayStops: StrayStops;
  pausedBots: ReadonlySet<string>;
  /** Other instances share the database. */
  isShared: boolean;
  /** Infinite where there is no lease. */
  leaseLeftMs: () => number;
}

/** The same bot's other instruments. */
export interface Siblings {
  lanes(): Lane[];
  /** Also of instruments that have been taken out of its settings, whose profit still counts. */
  keepers(): RecordKeeper[];
  /** Those of every bot of the account, this one's too. */
  onAccount(): Lane[];
}

/** One bot's work on one instrument, done a thing at a time. A function picks the parts of it that it uses. */
export interface Lane extends AccountParts {
  bot: Bot;
  name: InstrumentName;
  listing: InstrumentListing;
  note: Note;
  keeper: RecordKeeper;
  fills: FillReader;
  /** Its record was being followed when the session loaded it, so payments may have been made meanwhile. */
  wasFollowedAtStart: boolean;
  holdings: HoldingsSource;
  orders: OrderSet;
  /** What each stop was before the bridge last changed it in place. */
  amendedFrom: WeakMap<Order, Trigger>;
  executions: Executions;
  flattens: Flatten[];
  schedule: ReconcileSchedule;
  siblings: Siblings;
  /** Fired by a report, a new execution or a change of the session's phase. */
  wakeup: Wakeup;
  /** Has the lane see to whatever is due. Call it after any change; it does nothing twice. */
  wake(): void;
  /** Settles when the work that is under way is done. Null while there is none. */
  working(): Promise<void> | null;
  /** Keeps the instrument's price and terms at hand, so that no order waits for them. */
  watchMarket(): void;
  close(): void;
}
