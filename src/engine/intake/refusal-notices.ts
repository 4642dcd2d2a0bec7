import type { BotIntent } from '../../alert/intent.js';
import type { Clock } from '../../domain/clock.js';
import type { Reason } from '../../domain/reason.js';
import type { RefusalNotice } from '../../domain/request.js';
import type { Bot } from '../../domain/settings.js';
import type { Store } from '../../domain/store.js';
import { Wakeup } from '../wakeup.js';

/** However many alerts are refused, their notices are written together at most this often. */
const WRITE_GAP_MS = 250;
const RETRY_MS = 1000;
/** TradingView sends an alert again for about 15 s after a 503, so until then it has not been missed. */
const RESEND_WAIT_MS = 20_000;
/** An alert for `all-usdt-swaps` can name any coin. Those that the exchange does not list get this much room. */
const MAX_WAITING_UNLISTED = 100;

export interface RefusalNoticeDependencies {
  store: Store;
  clock: Clock;
  /** Whether the bot's settings name the instrument, or the exchange lists it. */
  isListed: (bot: Bot, instrument: string) => boolean;
  onStored: (notice: RefusalNotice) => void;
}

export interface RefusalNotices {
  add(intents: readonly BotIntent[], reason: Reason, alertId: string | null): void;
  /** Makes one last try at what is waiting. Never rejects. */
  close(): Promise<void>;
}

/**
 * Passes refused alerts on to the instance that trades the account, which alone can tell whether they leave a position
 * open. One notice stands for each bot, instrument and kind of move, so a flood takes no more room than one alert.
 */
export function createRefusalNotices({ store, clock, isListed, onStored }: RefusalNoticeDependencies): RefusalNotices {
  const waiting = new Map<string, { notice: RefusalNotice; isListed: boolean; dueMs: number }>();
  const wakeup = new Wakeup(clock);
  let writing: Promise<void> | null = null;
  let isClosed = false;

  /** A sender's resend may have been accepted since, and one bot of a shared token may have had the alert before. */
  async function isDuplicate({ bot, fingerprint }: RefusalNotice): Promise<boolean> {
    return fingerprint !== null && (await store.findDuplicate([{ bot, fingerprint }])) !== null;
  }

  async function writeWaiting(): Promise<void> {
    const taken = [...waiting.values()].filter(({ dueMs }) => isClosed || dueMs <= clock.elapsedMs());
    const records = taken.every((each) => each.isListed) ? [] : (await store.holdings()).positions;
    const isRecorded = ({ bot, instrument }: RefusalNotice): boolean =>
      records.some(({ record }) => record.bot === bot && record.instrument === instrument);
    const requests: RefusalNotice[] = [];
    for (const { notice, isListed } of taken)
      if ((isListed || isRecorded(notice)) && !(await isDuplicate(notice))) requests.push(notice);
    if (requests.length > 0) await store.openJournal().write({ requests });
    for (const each of taken) if (waiting.get(each.notice.id) === each) waiting.delete(each.notice.id);
    for (const notice of requests) onStored(notice);
  }

  async function keepWriting(): Promise<void> {
    for (let isLastTry = false; waiting.size > 0 && !isLastTry; ) {
      isLastTry = isClosed;
      const gapMs = await writeWaiting().then(
        () => WRITE_GAP_MS,
        () => RETRY_MS,
      );
      await wakeup.until(() => isClosed, gapMs);
    }
    writing = null;
  }

  return {
    add(intents, { code, message }, alertId): void {
      for (const { bot, instrument, move, stampedAt, fingerprint } of intents) {
        const owner = { account: bot.account.name, mode: bot.account.mode, bot: bot.name };
        const isResent = code === 'unavailable';
        const id = [isResent ? code : 'refusal', ...Object.values(owner), instrument, move.kind, move.side].join(' ');
        const earlier = waiting.get(id);
        const dueMs = earlier?.dueMs ?? clock.elapsedMs() + (isResent ? RESEND_WAIT_MS : 0);
        // The later its stamp, the more positions an alert can have been meant for.
        if (earlier && stampedAt !== null && (earlier.notice.stampedAt ?? Number.POSITIVE_INFINITY) > stampedAt)
          continue;
        const listed = isListed(bot, instrument);
        if (!listed && !earlier && waiting.size >= MAX_WAITING_UNLISTED) continue;
        const refused = { move, stampedAt, fingerprint, alertId, reason: { code, message } };
        const notice = { kind: 'refusal', id, ...owner, instrument, requestedAt: clock.now(), ...refused } as const;
        waiting.set(id, { notice, isListed: listed, dueMs });
      }
      if (waiting.size > 0 && !isClosed) writing ??= keepWriting();
    },
    async close(): Promise<void> {
      isClosed = true;
      wakeup.fire();
      await writing;
    },
  };
}
