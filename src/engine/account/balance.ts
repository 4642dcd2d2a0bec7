import type { Clock } from '../../domain/clock.js';
import { type Decimal, ZERO } from '../../domain/decimal.js';
import type { BalanceReport, CurrencyBalance, Exchange, OddRow } from '../../domain/exchange.js';
import { type Failure, type Outcome, succeeded } from '../../domain/market.js';
import { Wakeup } from '../wakeup.js';
import { type SharedRead, shareRead } from './shared-read.js';

/** OKX groups balance pushes about every 50 ms. Past this, reading is quicker than waiting. */
const PUSH_WAIT_MS = 250;
/** How long a size that depends on the exact balance waits for other entries to land. */
const HOLD_WAIT_MS = 1500;
/** Money that may be counted twice matters once it is this share of what is available. */
const OVERLAP_TOLERANCE = '0.002';

/** A change that the last report of the balance may not include yet. */
interface Change {
  currency: string;
  /** When it took effect, on the exchange's clock and on ours. Null while that has not happened or is not known. */
  at: number | null;
  knownMs: number | null;
}

interface Hold extends Change {
  amount: Decimal;
  /** A report has come in since the order left, and may include it already. */
  isOverlapped: boolean;
}

/** The account's money: the last report, less what the bridge's own entries have taken or will take since. */
export class Balance {
  readonly #exchange: Exchange;
  readonly #clock: Clock;
  readonly #wakeup: Wakeup;
  readonly #holds = new Map<string, Hold>();
  readonly #held = new Map<string, Decimal>();
  /** Money that an exit or a cancel has freed, by currency. */
  readonly #freed = new Map<string, Change>();
  readonly #currencies: BalanceReport['currencies'] = new Map();
  readonly #unreadable = new Map<string | null, Failure>();
  readonly #onOddRow: (row: OddRow) => void;
  readonly refresh: SharedRead<void>;
  #reportedAt = 0;
  #connection = 0;
  #isStreaming = false;
  #isCurrent = false;

  constructor(exchange: Exchange, clock: Clock, onOddRow: (row: OddRow) => void) {
    this.#onOddRow = onOddRow;
    this.#exchange = exchange;
    this.#clock = clock;
    this.#wakeup = new Wakeup(clock);
    this.refresh = shareRead(clock, () => this.#read());
  }

  get isCurrent(): boolean {
    return this.#isCurrent;
  }

  /** Those in the last report. */
  get currencies(): string[] {
    return [...this.#currencies.keys()];
  }

  /** Errs low: after a change it is right again once `isExact`. */
  of(currency: string): CurrencyBalance {
    const reported = this.#currencies.get(currency) ?? { available: ZERO, free: ZERO, equity: ZERO, total: ZERO };
    const held = this.#held.get(currency) ?? ZERO;
    return { ...reported, available: reported.available.minus(held), free: reported.free.minus(held) };
  }

  /** Why a currency's own row could not be read. `of` then gives an older figure, or zero. */
  rowFailureOf(currency: string): Failure | null {
    return this.#unreadable.get(currency) ?? null;
  }

  /** Why there is no telling what these currencies can pay for. */
  failureOf(currencies: readonly string[]): Failure | null {
    // A row that names no currency may be that of one which has no other.
    const nameless = currencies.some((each) => this.#currencies.has(each)) ? null : this.#unreadable.get(null);
    return currencies.map((currency) => this.rowFailureOf(currency)).find(Boolean) ?? nameless ?? null;
  }

  isExact(currency: string): boolean {
    if (this.#freed.has(currency)) return false;
    let overlap = ZERO;
    for (const hold of this.#holds.values())
      if (hold.isOverlapped && hold.currency === currency) overlap = overlap.plus(hold.amount);
    return overlap.isZero() || overlap.lte(this.of(currency).available.times(OVERLAP_TOLERANCE));
  }

  async makeExact(currency: string): Promise<Outcome<void>> {
    const isLanded = (): boolean =>
      [...this.#holds.values()].every((hold) => !hold.isOverlapped || hold.knownMs !== null);
    await this.#wakeup.until(isLanded, HOLD_WAIT_MS);
    if (this.#isCurrent && (await this.#wakeup.until(() => this.isExact(currency), PUSH_WAIT_MS)))
      return succeeded(undefined);
    return this.refresh();
  }

  hold(orderId: string, currency: string, amount: Decimal): void {
    this.#holds.set(orderId, { currency, amount, at: null, knownMs: null, isOverlapped: false });
    this.#held.set(currency, amount.plus(this.#held.get(currency) ?? ZERO));
  }

  /** The exchange has taken the money. The hold ends with the first report that includes that. */
  noteTaken(orderId: string, at: number | null): void {
    const hold = this.#holds.get(orderId);
    if (!hold) return;
    hold.at ??= at;
    hold.knownMs ??= this.#clock.elapsedMs();
    if (hold.at !== null && hold.at < this.#reportedAt) this.release(orderId);
    this.#wakeup.fire();
  }

  release(orderId: string): void {
    const hold = this.#holds.get(orderId);
    if (!hold) return;
    this.#holds.delete(orderId);
    this.#held.set(hold.currency, (this.#held.get(hold.currency) ?? ZERO).minus(hold.amount));
    this.#wakeup.fire();
  }

  noteFreed(currency: string, at: number): void {
    if (at < this.#reportedAt) return;
    this.#freed.set(currency, {
      currency,
      at: Math.max(at, this.#freed.get(currency)?.at ?? 0),
      knownMs: this.#clock.elapsedMs(),
    });
  }

  /** The next use reads the balance, whatever the stream says. */
  invalidate(): void {
    this.noteStream(this.#isStreaming);
  }

  noteStream(isUp: boolean): void {
    this.#connection += 1;
    this.#isStreaming = isUp;
    this.#isCurrent = false;
  }

  notePush(report: BalanceReport, isComplete: boolean): void {
    if (report.updatedAt < this.#reportedAt) return;
    const isIncluded = (change: Change): boolean =>
      change.at !== null && change.at <= report.updatedAt && (isComplete || report.currencies.has(change.currency));
    this.#adopt(report, isComplete, isIncluded);
  }

  async #read(): Promise<Outcome<void>> {
    const [connection, startedMs, reportedAt] = [this.#connection, this.#clock.elapsedMs(), this.#reportedAt];
    const outcome = await this.#exchange.balance();
    if (!outcome.ok) return outcome;
    const isIncluded = (change: Change): boolean => change.knownMs !== null && change.knownMs <= startedMs;
    const isOvertaken = this.#reportedAt > reportedAt && this.#reportedAt > outcome.value.updatedAt;
    // A newer push may name only some currencies, so an overtaken read vouches for nothing.
    if (!isOvertaken) this.#adopt(outcome.value, true, isIncluded);
    else
      for (const [currency, money] of outcome.value.currencies)
        if (!this.#currencies.has(currency)) this.#currencies.set(currency, money);
    if (!isOvertaken && this.#isStreaming && connection === this.#connection) this.#isCurrent = true;
    return succeeded(undefined);
  }

  #noteOddRows({ currencies, oddRows }: BalanceReport, isComplete: boolean): void {
    const known = [...this.#unreadable.keys()];
    for (const currency of known)
      if (isComplete || (currency !== null && currencies.has(currency))) this.#unreadable.delete(currency);
    for (const row of oddRows) {
      this.#unreadable.set(row.subject, row.failure);
      if (!known.includes(row.subject)) this.#onOddRow(row);
    }
  }

  #adopt(report: BalanceReport, isComplete: boolean, isIncluded: (change: Change) => boolean): void {
    this.#noteOddRows(report, isComplete);
    for (const currency of isComplete ? [...this.#currencies.keys()] : [])
      if (!this.#unreadable.has(currency)) this.#currencies.delete(currency);
    for (const [currency, money] of report.currencies) this.#currencies.set(currency, money);
    this.#reportedAt = Math.max(this.#reportedAt, report.updatedAt);
    for (const [orderId, hold] of this.#holds) {
      if (isIncluded(hold)) this.release(orderId);
      else hold.isOverlapped = true;
    }
    for (const change of this.#freed.values()) if (isIncluded(change)) this.#freed.delete(change.currency);
    this.#wakeup.fire();
  }
}
