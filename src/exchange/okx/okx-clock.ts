import type { Clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import { firstRow, time } from './fields.js';
import { outcomeOf } from './reply.js';
import type { Rest } from './rest.js';
import { createSleepCheck } from './sleep-check.js';

const MAX_AGE_MS = 60_000;
/** A measurement can be off by half its round trip, so a slower one is repeated at the next chance. */
const MAX_TRUSTED_ROUND_TRIP_MS = 1000;
const NOTABLE_SKEW_MS = 5000;
/** The network is often still down when a host wakes. */
const RETRY_AFTER_SLEEP_MS = 1000;

export interface OkxClock {
  now(): number;
  otherNow(): number | null;
  measure(): Promise<Outcome<void>>;
  measureIfOld(): Promise<Outcome<void>>;
  /** Starts a measurement if the host has slept since the last one that succeeded. */
  measureIfSlept(): void;
}

export function createOkxClock(dependencies: { rest: Rest; clock: Clock; log: Log; redact: Redact }): OkxClock {
  const { rest, clock, log, redact } = dependencies;
  /** OKX's time less `clock.elapsedMs()`, which a change of the host's time does not move. */
  let offsetMs: number | null = null;
  let measuredAt = -Infinity;
  let measuring: Promise<Outcome<void>> | null = null;
  /** The host's time less OKX's, at the last measurement. */
  let skewMs = 0;
  let wasSkewed = false;
  const hasSlept = createSleepCheck(clock);
  /** Null unless a sleep has put the offset out of date. */
  let measureAgainAt: number | null = null;

  function now(): number {
    return offsetMs === null ? clock.now() : Math.floor(clock.elapsedMs() + offsetMs);
  }

  /** A sleep stops the monotonic clock and a correction moves the other, and only OKX can say which it was. */
  function otherNow(): number | null {
    const byHost = clock.now() - skewMs;
    if (Math.abs(byHost - now()) <= NOTABLE_SKEW_MS) return null;
    void measure();
    return byHost;
  }

  function reportSkew(): void {
    skewMs = clock.now() - now();
    const isSkewed = Math.abs(skewMs) > NOTABLE_SKEW_MS;
    if (isSkewed && !wasSkewed) {
      const gap = `${Math.round(Math.abs(skewMs) / 1000)} s ${skewMs > 0 ? 'ahead of' : 'behind'}`;
      log.warn(`this host's clock is ${gap} OKX's: the bridge goes by OKX's, but turn on time synchronisation`);
    }
    wasSkewed = isSkewed;
  }

  function noteSleep(): void {
    if (!hasSlept()) return;
    measuredAt = -Infinity;
    measureAgainAt = clock.elapsedMs();
  }

  async function ask(mayRepeat: boolean): Promise<Outcome<void>> {
    const hasSleptMeanwhile = createSleepCheck(clock);
    let sentAt = 0;
    const reply = await rest.call('publicGetPublicTime', {}, () => {
      sentAt = clock.elapsedMs();
    });
    const receivedAt = clock.elapsedMs();
    const okxTime = outcomeOf(reply, (rows) => time(firstRow(rows), 'ts'), redact);
    if (!okxTime.ok) return okxTime;
    // A reply that waited out a sleep tells the time from before it.
    if (mayRepeat && hasSleptMeanwhile()) return ask(false);
    noteSleep();
    measureAgainAt = null;
    const lowest = okxTime.value - receivedAt;
    const highest = okxTime.value - sentAt;
    // However slow the reply, the estimate must not be far ahead of OKX's time, or a deadline could outlast a lease.
    const estimate = Math.min((lowest + highest) / 2, lowest + MAX_TRUSTED_ROUND_TRIP_MS / 2);
    // An offset that this measurement agrees with is kept, so that time does not step back and forth.
    if (offsetMs === null || offsetMs < lowest || offsetMs > highest) offsetMs = estimate;
    measuredAt = receivedAt - sentAt > MAX_TRUSTED_ROUND_TRIP_MS ? -Infinity : receivedAt;
    reportSkew();
    return succeeded(undefined);
  }

  function measure(): Promise<Outcome<void>> {
    measuring ??= ask(true).finally(() => {
      measuring = null;
    });
    return measuring;
  }

  return {
    now,
    otherNow,
    measure,
    async measureIfOld(): Promise<Outcome<void>> {
      noteSleep();
      return clock.elapsedMs() - measuredAt > MAX_AGE_MS ? measure() : succeeded(undefined);
    },
    measureIfSlept(): void {
      noteSleep();
      if (measureAgainAt === null || clock.elapsedMs() < measureAgainAt) return;
      measureAgainAt = clock.elapsedMs() + RETRY_AFTER_SLEEP_MS;
      void measure();
    },
  };
}
