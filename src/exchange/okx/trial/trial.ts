import type { Decimal } from '../../../domain/decimal.js';
import type { CurrencyBalance, Exchange, PositionReport } from '../../../domain/exchange.js';
import type { Quote } from '../../../domain/instrument.js';
import type { Outcome } from '../../../domain/market.js';
import type { MarginMode } from '../../../domain/settings.js';
import type { AccountModes } from '../account-facts.js';
import type { Reply } from '../reply.js';
import type { Rest } from '../rest.js';
import type { Conversation, Line, Stream } from '../stream.js';
import type { Journal } from './journal.js';
import type { Subject } from './subject.js';
import type { Trader } from './trader.js';
import type { Verdict } from './verdict.js';
import type { Allowances, Waiting } from './waiting.js';

type Writes = 'placeOrder' | 'cancelOrder' | 'amendOrder' | 'placeStop' | 'amendStop' | 'cancelStop' | 'setLeverage';

/** `dollarPair` is a spot pair that is paid in another dollar than its name has. */
export type Role = 'contract' | 'pair' | 'dollarPair';

/** What a test has to work with. Whatever changes the account goes through `trader`. */
export interface Trial {
  /** The bridge's own adapter. */
  exchange: Omit<Exchange, Writes>;
  /** For what the adapter's reports leave out. */
  rest: Pick<Rest, 'read' | 'readPages'>;
  modes: AccountModes;
  trader: Trader;
  journal: Pick<Journal, 'orders' | 'stops' | 'newId'>;
  waiting: Waiting;
  allowances: Allowances;
  /** What the adapter has warned of, oldest first. */
  warnings: readonly string[];
  /** These five end the test where they have nothing to give. */
  subject(role: Role): Subject;
  /** The contract or, on an account that has none to trade, the pair. */
  anySubject(): Subject;
  quote(subject: Subject): Promise<Quote>;
  position(subject: Subject, marginMode?: MarginMode): Promise<PositionReport | null>;
  balance(currency: string): Promise<CurrencyBalance>;
  /** A harmless read, signed as by a clock that is `aheadMs` ahead of OKX's. */
  readWithWrongClock(aheadMs: number): Promise<{ reply: Reply; outcome: Outcome<unknown> }>;
  startPriceStream(converse: (line: Line) => Conversation): Stream;
}

/** Runs one test and records its verdict. A test that ends early does not keep the next from running. */
export type Check<Id extends string> = (id: Id, test: () => Verdict | Promise<Verdict>) => Promise<void>;

/** Assumptions that are tested together. A group starts with nothing open, and is cleaned up after. */
export interface Group<Id extends string = string> {
  /** Follows "Testing". */
  title: string;
  /** By an id that scripts can rely on. Those that `run` does not reach are reported as not tested. */
  assumptions: Record<Id, string>;
  run(trial: Trial, check: Check<Id>): Promise<void>;
}

/** Holds the ids in `run` to those of `assumptions`. */
export function defineGroup<Id extends string>(group: Group<Id>): Group {
  return group;
}

/** OKX rounds fees and profits, to no stated number of digits. */
export function isAbout(seen: Decimal, expected: Decimal): boolean {
  return seen.minus(expected).abs().lte(expected.abs().times('0.02').plus('0.00000002'));
}
