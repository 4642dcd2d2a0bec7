import type { Clock } from '../../domain/clock.js';
import type { Decimal } from '../../domain/decimal.js';
import type { Alarm, Idle } from '../../planning/step.js';
import { backoffMs } from '../wakeup.js';

const RETRY_FIRST_MS = 250;
/** With the poller's tick and the requests themselves, tries are then under five seconds apart. */
const RETRY_MOST_MS = 4000;
/** A stop that OKX refuses outright is tried this seldom, since each try is written to the audit log. */
const REFUSED_RETRY_MOST_MS = 5 * 60_000;
/** OKX may take a moment to act on a price, so retries go by the one that set off an alarm for this long. */
const ALARM_KEPT_MS = 2500;

export interface Due {
  /** Also ask the exchange after every order and stop. */
  isAudit: boolean;
  /** Goes ahead of the queue. */
  isUrgent: boolean;
}

/** When a lane is next reconciled with the exchange: on request, for a retry, at a time limit or at a price. */
export class ReconcileSchedule {
  readonly #clock: Clock;
  #due: Due | null = null;
  #retry: { failures: number; atMs: number } | null = null;
  #until: number | null = null;
  #alarm: Alarm | null = null;
  #alarmPrice: { positionId: string; price: Decimal; seenMs: number } | null = null;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get due(): Due | null {
    return this.#due;
  }

  /** Failures in a row. */
  get failures(): number {
    return this.#retry?.failures ?? 0;
  }

  get isRetryDue(): boolean {
    return this.#retry !== null && this.#clock.elapsedMs() >= this.#retry.atMs;
  }

  request({ isAudit = false, isUrgent = false }: Partial<Due>): void {
    this.#due = { isAudit: isAudit || this.#due?.isAudit === true, isUrgent: isUrgent || this.#due?.isUrgent === true };
  }

  take(): Due {
    const due = this.#due ?? { isAudit: false, isUrgent: false };
    this.#due = null;
    return due;
  }

  /** `hasSeenAlarm` is false where an alarm went off too late for this round to act on it. */
  noteIdle({ failure, until, alarm }: Idle, hasSeenAlarm: boolean): void {
    const failures = this.failures + 1;
    const delayMs = backoffMs(
      failures,
      RETRY_FIRST_MS,
      failure?.kind === 'refused' ? REFUSED_RETRY_MOST_MS : RETRY_MOST_MS,
    );
    this.#retry = failure && { failures, atMs: this.#clock.elapsedMs() + delayMs };
    this.#until = until;
    this.#alarm = alarm;
    const isRecent = this.#clock.elapsedMs() - (this.#alarmPrice?.seenMs ?? 0) < ALARM_KEPT_MS;
    if (hasSeenAlarm && !(failure && isRecent)) this.#alarmPrice = null;
  }

  noteTime(now: number): void {
    if (this.#until === null || now < this.#until) return;
    this.#until = null;
    this.request({ isUrgent: true });
  }

  /** Says whether the price has set the alarm off. */
  notePrice(price: Decimal): boolean {
    const alarm = this.#alarm;
    if (!alarm || !(alarm.atOrBelow?.gte(price) || alarm.atOrAbove?.lte(price))) return false;
    this.#alarm = null;
    this.#alarmPrice = { positionId: alarm.positionId, price, seenMs: this.#clock.elapsedMs() };
    this.request({ isUrgent: true });
    return true;
  }

  /** The price that set off an alarm for that position, which may have come back since. */
  alarmPrice(positionId: string | undefined): Decimal | null {
    return this.#alarmPrice && this.#alarmPrice.positionId === positionId ? this.#alarmPrice.price : null;
  }
}
