import type { Clock } from '../domain/clock.js';
import type { Log } from '../domain/log.js';
import type { Redact } from '../domain/redaction.js';
import { type Delivery, deliver } from './delivery.js';
import { bridgeNotice } from './log-notices.js';
import type { Notice } from './notice.js';
import type { Move, Service } from './services.js';
import type { Turns } from './turns.js';
import { lostLine, textOf } from './wording.js';

const MAX_WAITING = 200;
/** Long enough for an exit and the trade that it closes to share a message. */
const GATHER_MS = 300;
const MAX_ATTEMPTS = 8;
const FIRST_RETRY_MS = 2000;
const FLUSH_MS = 1000;

export interface Outbox {
  add(notice: Notice): void;
  /** Sends one last message, and resolves within a second. */
  close(): Promise<void>;
}

/** The notices that wait for one service, which is sent one message at a time. */
export function createOutbox(dependencies: {
  service: Service;
  turns: Turns;
  clock: Clock;
  log: Log;
  redact: Redact;
}): Outbox {
  const { turns, clock, log, redact } = dependencies;
  let { service } = dependencies;
  const stop = new AbortController();
  let waiting: Notice[] = [];
  let lostCount = 0;
  let attempts = 0;
  /** Of the failure that was logged last, until a message arrives. */
  let failing: 'for a while' | 'for good' | null = null;
  let moveNotice: Notice | null = null;
  let isClosing = false;
  /** When the back-off after a failure is over. */
  let dueMs = 0;
  /** Of the wait for more notices, and then of the wait for a turn. */
  let cancelWait: (() => void) | null = null;
  let sending: Promise<number> | null = null;

  function schedule(): void {
    if (isClosing || cancelWait || sending || waiting.length === 0) return;
    cancelWait = clock.after(Math.ceil(Math.max(GATHER_MS, dueMs - clock.elapsedMs())), (): void => {
      cancelWait = turns.take((): Promise<number> => {
        sending = send().finally((): void => {
          sending = null;
          cancelWait = null;
          schedule();
        });
        return sending;
      });
    });
  }

  /** The most pressing notices that fit in a message, in the order they came. */
  function compose(): { notices: Notice[]; text: string } {
    const footer = lostCount > 0 ? [service.escape(lostLine(lostCount))] : [];
    const texts = new Map<Notice, string>();
    let length = footer.join('').length;
    const room = service.maxLength - length - 1;
    for (const notice of [...waiting].sort((first, second) => first.rank - second.rank)) {
      const text = textOf(notice, clock.now(), service.escape, room);
      length += text.length + 1;
      if (length > service.maxLength && texts.size > 0) break;
      texts.set(notice, text);
    }
    const notices = waiting.filter((notice) => texts.has(notice));
    return { notices, text: [...notices.map((notice) => texts.get(notice)), ...footer].join('\n') };
  }

  /** Gives how long the service asks to be left alone. */
  async function send(mayFollow: boolean = true): Promise<number> {
    const { notices, text } = compose();
    const toldLost = lostCount;
    waiting = waiting.filter((notice) => !notices.includes(notice));
    const delivery = await deliver(service, service.body(text, notices), { clock, redact, stop: stop.signal });
    if (delivery.move && mayFollow && !stop.signal.aborted) {
      waiting.unshift(...notices);
      follow(delivery.move);
      return send(false);
    }
    report(delivery);
    attempts = delivery.mayRetry ? (attempts + 1) % MAX_ATTEMPTS : 0;
    const backOffMs = attempts > 0 ? FIRST_RETRY_MS * 2 ** (attempts - 1) : 0;
    dueMs = clock.elapsedMs() + backOffMs;
    if (delivery.failure === null) lostCount -= toldLost;
    else if (attempts === 0) lostCount += notices.length;
    else waiting.unshift(...notices);
    trim();
    return delivery.waitMs;
  }

  /** The chat is told whatever its `events` are, since nothing else may be read. */
  function follow(move: Move): void {
    service = move.service;
    log.warn(move.advice);
    waiting = waiting.filter((notice) => notice !== moveNotice);
    moveNotice = bridgeNotice([], clock.now(), move.advice);
    waiting.push(moveNotice);
  }

  /** A refusal is logged even after an outage, whose reason does not say what to change. */
  function report({ failure, mayRetry }: Delivery): void {
    if (failure === null) {
      if (failing) log.info(`${service.name} is taking messages again`);
      failing = null;
    } else if (failing === null || (failing === 'for a while' && !mayRetry)) {
      log.warn(`${service.name} cannot be sent to, which does not affect trading: ${failure}`);
      failing = mayRetry ? 'for a while' : 'for good';
    }
  }

  /** Drops the oldest of the least pressing. */
  function trim(): void {
    for (; waiting.length > MAX_WAITING; lostCount++) {
      const lowest = waiting.reduce((found, notice) => (notice.rank > found.rank ? notice : found));
      waiting.splice(waiting.indexOf(lowest), 1);
    }
  }

  return {
    add(notice: Notice): void {
      waiting.push(notice);
      trim();
      schedule();
    },
    async close(): Promise<void> {
      if (isClosing) return;
      isClosing = true;
      cancelWait?.();
      const cancelDeadline = clock.after(FLUSH_MS, (): void => stop.abort());
      const isAskedToWait = Boolean(await sending) || turns.isAskedToWait();
      if (waiting.length > 0 && !stop.signal.aborted && !isAskedToWait) await send();
      cancelDeadline();
    },
  };
}
