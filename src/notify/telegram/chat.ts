import type { Clock } from '../../domain/clock.js';
import type { JsonObject } from '../../domain/json.js';
import type { Log } from '../../domain/log.js';
import type { Turns } from '../turns.js';
import type { Call } from './client.js';
import { sleep, stopwatch, waitAtMost } from './waiting.js';

const MAX_WAITING = 50;
const MAX_ATTEMPTS = 5;
const FIRST_RETRY_MS = 1000;
const LATE_MS = 60_000;
const FLUSH_MS = 1000;
const PROBE_EVERY_MS = 60_000;

export interface Outgoing {
  /** Clear of secrets, and short enough to take one more line. */
  text: string;
  buttons?: { text: string; callback_data: string }[][];
  /** The id of the bot's own message that this one replaces. */
  replaces?: number;
  /** Is called each time that it is sent. */
  onSend?(): void;
}

/** The one chat that commands are taken from, and the answers that wait for it. */
export interface Chat {
  id(): string;
  /** Only queues. */
  send(message: Outgoing): void;
  moveTo(id: string): void;
  /** Asks Telegram whether the group has a new id, which it tells only those who write there. At most once a minute. */
  lookForMove(): Promise<void>;
  /** Sends what it can within a second. */
  close(): Promise<void>;
}

interface Waiting extends Outgoing {
  queuedAt: number;
  waitedMs(): number;
  attempts: number;
}

export function createChat(dependencies: {
  name: string;
  chatId: string;
  call: Call;
  turns: Turns;
  clock: Clock;
  log: Log;
}): Chat {
  const { name, call, turns, clock, log } = dependencies;
  let { chatId } = dependencies;
  const [closing, stop] = [new AbortController(), new AbortController()];
  const waiting: Waiting[] = [];
  let draining: Promise<void> | null = null;
  let probedMs = Number.NEGATIVE_INFINITY;
  let giveUpTurn = (): void => {};

  function moveTo(id: string): void {
    if (id === chatId) return;
    chatId = id;
    log.warn(
      `The Telegram group has a new id, and commands follow it. In the settings, change the chatId of ${name} to ${id}`,
    );
  }

  function parametersOf({ text, buttons = [], replaces, queuedAt, waitedMs }: Waiting): JsonObject {
    const time = new Date(queuedAt).toISOString().slice(11, 16);
    return {
      chat_id: chatId,
      message_id: replaces,
      text: waitedMs() < LATE_MS ? text : `This answer is from ${time} UTC, and was held up.\n\n${text}`,
      link_preview_options: { is_disabled: true },
      reply_markup: buttons.length > 0 ? { inline_keyboard: buttons } : undefined,
    };
  }

  /** Puts the message back where it may be tried again, and gives how long Telegram asks to be left alone. */
  async function sendFirst(): Promise<number> {
    const message = waiting.shift();
    if (!message) return 0;
    message.onSend?.();
    const method = message.replaces === undefined ? 'sendMessage' : 'editMessageText';
    const outcome = await call(method, parametersOf(message), { stop: stop.signal });
    if (outcome.ok) return 0;
    if (outcome.newChatId) moveTo(outcome.newChatId);
    // An edit only takes away buttons that no longer work, and is not worth holding an answer up for.
    if (message.replaces !== undefined) return outcome.waitMs;
    const mayRetry = outcome.kind === 'passing' || outcome.newChatId !== null;
    if (mayRetry && ++message.attempts < MAX_ATTEMPTS) waiting.unshift(message);
    else log.warn(`An answer to a command from ${name} could not be sent: ${outcome.message}`);
    return outcome.waitMs;
  }

  /** Gives what `sendFirst` does, or 0 if the turn is given up before it comes. */
  function sendInTurn(): Promise<number> {
    return new Promise((resolve): void => {
      let hasStarted = false;
      const cancel = turns.take((): Promise<number> => {
        hasStarted = true;
        const sending = sendFirst();
        resolve(sending);
        return sending;
      });
      giveUpTurn = (): void => {
        cancel();
        if (!hasStarted) resolve(0);
      };
    });
  }

  async function drain(): Promise<void> {
    while (waiting.length > 0 && !closing.signal.aborted) {
      await sendInTurn();
      const attempts = waiting[0]?.attempts ?? 0;
      if (attempts > 0) await sleep(clock, FIRST_RETRY_MS * 2 ** (attempts - 1), closing.signal);
    }
    draining = null;
  }

  /** The newest answer only, out of turn: it is the one that the user waits for. */
  async function sendLast(): Promise<void> {
    await draining;
    const last = waiting.splice(0).findLast(({ replaces, buttons }) => replaces === undefined && !buttons?.length);
    if (last && !turns.isAskedToWait()) await call('sendMessage', parametersOf(last), { stop: stop.signal });
  }

  return {
    id: (): string => chatId,
    moveTo,
    send(message: Outgoing): void {
      if (closing.signal.aborted) return;
      waiting.push({ ...message, queuedAt: clock.now(), waitedMs: stopwatch(clock), attempts: 0 });
      if (waiting.length > MAX_WAITING) waiting.shift();
      draining ??= drain();
    },
    async lookForMove(): Promise<void> {
      if (clock.elapsedMs() - probedMs < PROBE_EVERY_MS || turns.isAskedToWait()) return;
      probedMs = clock.elapsedMs();
      const outcome = await call('sendChatAction', { chat_id: chatId, action: 'typing' }, { stop: closing.signal });
      if (!outcome.ok && outcome.newChatId) moveTo(outcome.newChatId);
    },
    async close(): Promise<void> {
      closing.abort();
      giveUpTurn();
      await waitAtMost(clock, FLUSH_MS, sendLast());
      stop.abort();
    },
  };
}
