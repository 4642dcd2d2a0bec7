import type { AccountStatus } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import type { Reason } from '../../domain/reason.js';
import type { Recorder } from './recorder.js';

export interface Subject {
  /** One problem stands for each topic, bot and instrument. */
  topic:
    | 'connection'
    | 'account_mode'
    | 'settings'
    | 'blocked'
    | 'unknown_order'
    | 'unprotected'
    | 'coins'
    | 'lists'
    | 'unattended'
    | 'unreadable'
    | 'stop_failed'
    | 'rejected_exit'
    | 'missed_exit'
    | 'not_allowed'
    | 'cancel_pending'
    | 'position_changed'
    | 'history_behind';
  bot: string | null;
  instrument: string | null;
}

export const UNATTENDED = 'unattended';
export const ODD_ROW = 'unreadable_row';

/** A problem of the whole account that does not keep it from trading. */
export const LISTS_UNREAD = 'lists_unread';

const REPEAT_AFTER_MS = 60 * 60_000;
/** In that time. The log has the rest. */
const MAX_TOLD = 50;

export const CONNECTION: Subject = { topic: 'connection', bot: null, instrument: null };

/** What needs the user on one account. Each is told once when it starts and once when it ends. */
export class Problems {
  readonly #account: string;
  readonly #recorder: Recorder;
  readonly #clock: Clock;
  readonly #open = new Map<string, AccountStatus['problems'][number]>();
  readonly #toldMs = new Map<string, number>();

  constructor(account: string, recorder: Recorder, clock: Clock) {
    this.#account = account;
    this.#recorder = recorder;
    this.#clock = clock;
  }

  get all(): AccountStatus['problems'] {
    return [...this.#open.values()];
  }

  has(subject: Subject): boolean {
    return this.#open.has(keyOf(subject));
  }

  /** For something that is over as soon as it has happened. It may keep happening, so the same words are not soon repeated. */
  tell({ code, message }: Reason, instrument: string | null = null): void {
    const nowMs = this.#clock.elapsedMs();
    for (const [told, atMs] of this.#toldMs) if (nowMs - atMs >= REPEAT_AFTER_MS) this.#toldMs.delete(told);
    if (this.#toldMs.has(message) || this.#toldMs.size >= MAX_TOLD) return;
    this.#toldMs.set(message, nowMs);
    const data = { account: this.#account, instrument, code };
    this.#recorder.note({
      type: 'problem',
      alertId: null,
      bot: null,
      message: `Account ${this.#account}: ${message}`,
      data,
    });
  }

  /** Puts a problem in the status, where the user has been told of it in another way. */
  list(subject: Subject, { code, message }: Reason, startedAt: number = this.#clock.now()): void {
    const { bot, instrument } = subject;
    const since = this.#open.get(keyOf(subject))?.since ?? new Date(startedAt).toISOString();
    this.#open.set(keyOf(subject), { code, message, bot, instrument, since });
  }

  /** Takes a problem out of the status without a word, where another stands for it. */
  unlist(subject: Subject): void {
    this.#open.delete(keyOf(subject));
  }

  raise(subject: Subject, { code, message }: Reason, alertId: string | null = null, startedAt?: number): void {
    const { bot, instrument, topic } = subject;
    const isNews = this.#open.get(keyOf(subject))?.code !== code;
    this.list(subject, { code, message }, startedAt);
    if (!isNews) return;
    const data = { account: this.#account, instrument, topic, code };
    this.#recorder.note({ type: 'problem', alertId, bot, message: `${this.#name(subject)}: ${message}`, data });
  }

  clear(subject: Subject, message: string): void {
    if (this.#open.size === 0 || !this.#open.delete(keyOf(subject))) return;
    const { bot, instrument, topic } = subject;
    const data = { account: this.#account, instrument, topic };
    this.#recorder.note({ type: 'recovered', alertId: null, bot, message: `${this.#name(subject)}: ${message}`, data });
  }

  #name({ bot, instrument }: Subject): string {
    return bot ? `${bot}, ${instrument}` : `Account ${this.#account}`;
  }
}

function keyOf({ topic, bot, instrument }: Subject): string {
  return `${topic} ${bot} ${instrument}`;
}
