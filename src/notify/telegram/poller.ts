import type { Clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import type { Call, Failure } from './client.js';
import type { Term } from './lease.js';
import { readUpdate, type Update, updateIdOf } from './updates.js';
import { sleep, stopwatch } from './waiting.js';

const POLL_SECONDS = 25;
const POLL_TIMEOUT_MS = (POLL_SECONDS + 10) * 1000;
const UPDATES_PER_POLL = 25;
/** Between polls that bring nothing new, should something on the way answer them at once. */
const LEAST_GAP_MS = 1000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 10_000;
/** A failure that comes back within this long is the same one, as when two pollers keep ending each other's polls. */
const QUIET_MS = 2 * 60_000;
/** One conflict or two are usual when an instance hands over to another. */
const CONFLICTS_TO_TELL = 3;

export interface PollerDependencies {
  /** Says which entry of the settings it is. */
  name: string;
  call: Call;
  clock: Clock;
  log: Log;
  /** Is tried until it gives null, before the first poll. */
  prepare(stop: AbortSignal): Promise<Failure | null>;
  /** Gets one update at a time, and never rejects. `telegramNow` does not depend on the host's clock being right. */
  hear(update: Update, telegramNow: number): Promise<void>;
}

/** Asks Telegram for updates until the term is over, which also ends the poll that is waiting. */
export async function poll(dependencies: PollerDependencies, { stop, isOver }: Term): Promise<void> {
  const { call, clock, prepare, hear } = dependencies;
  const troubles = createTroubleLog(dependencies);
  /**
   * Sent once, to confirm the last reply. Ids start again at random after a week with no update, so one that was kept
   * could confirm updates that were never seen. At worst an update comes twice, which `hear` allows for.
   */
  let offset: number | undefined;

  async function pollOnce(): Promise<Failure | null> {
    const confirming = offset;
    offset = undefined;
    const sinceAsked = stopwatch(clock);
    const outcome = await call(
      'getUpdates',
      {
        offset: confirming,
        limit: UPDATES_PER_POLL,
        timeout: POLL_SECONDS,
        allowed_updates: ['message', 'callback_query'],
      },
      { stop, timeoutMs: POLL_TIMEOUT_MS },
    );
    if (!outcome.ok) return outcome;
    // The host has slept, so the reply may be hours older than its date says. Telegram hands its updates out again.
    if (sinceAsked() > POLL_TIMEOUT_MS) return null;
    troubles.noteSuccess();
    const [repliedAt, sinceReply] = [outcome.at ?? clock.now(), stopwatch(clock)];
    for (const raw of Array.isArray(outcome.result) ? outcome.result : []) {
      if (isOver()) break;
      const [id, update] = [updateIdOf(raw), readUpdate(raw)];
      if (id === null) continue;
      offset = Math.max(offset ?? 0, id + 1);
      if (update) await hear(update, repliedAt + sinceReply());
    }
    if (offset === undefined || offset === confirming) await sleep(clock, LEAST_GAP_MS - sinceAsked(), stop);
    return null;
  }

  let isPrepared = false;
  for (let retryMs = FIRST_RETRY_MS; !stop.aborted; ) {
    const failure: Failure | null = await (isPrepared ? pollOnce() : prepare(stop));
    isPrepared ||= failure === null;
    if (failure && !stop.aborted) {
      troubles.noteFailure(failure);
      await sleep(clock, Math.max(retryMs, failure.waitMs), stop);
    }
    retryMs = failure ? Math.min(2 * retryMs, LONGEST_RETRY_MS) : FIRST_RETRY_MS;
  }
}

/** Logs each kind of failure once. Those that the user must mend are errors, which the notifications pass on. */
function createTroubleLog({ name, clock, log }: Pick<PollerDependencies, 'name' | 'clock' | 'log'>): {
  noteFailure(failure: Failure): void;
  noteSuccess(): void;
} {
  const told = new Set<Failure['kind']>();
  let conflicts = 0;
  let failedMs = Number.NEGATIVE_INFINITY;
  return {
    noteFailure({ kind, message }: Failure): void {
      failedMs = clock.elapsedMs();
      if (told.has(kind) || (kind === 'other_poller' && ++conflicts < CONFLICTS_TO_TELL)) return;
      told.add(kind);
      log[kind === 'passing' ? 'warn' : 'error'](
        `Commands from ${name} cannot be read, which does not affect trading: ${message}`,
      );
    },
    noteSuccess(): void {
      if (clock.elapsedMs() - failedMs < QUIET_MS) return;
      if (told.size > 0) log.info(`Commands from ${name} are being read again`);
      told.clear();
      conflicts = 0;
    },
  };
}
