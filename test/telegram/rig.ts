import { onTestFinished } from 'vitest';
import type { Clock } from '../../src/domain/clock.js';
import { createRedactor } from '../../src/domain/redaction.js';
import { type ListenerDependencies, listenForCommands } from '../../src/notify/telegram/listener.js';
import { createTurns } from '../../src/notify/turns.js';
import { SIGNAL_TOKEN } from '../support/alerts.js';
import type { ServiceOptions } from '../support/service.js';
import { startForTest } from '../support/test-service.js';
import { until } from '../support/until.js';
import { BOT_TOKEN, startTelegram } from './stand-in.js';

export const BUILTIN = { account: { mode: 'dry-run', marketData: 'builtin' } };

/** Runs with real time, since the requests are real, and can skip ahead. */
function createSkippingClock() {
  const timers = new Set<{ dueMs: number; fire(): void; timer: NodeJS.Timeout }>();
  const state = { skippedMs: 0, hostErrorMs: 0 };
  const elapsedMs = () => performance.now() + state.skippedMs;
  const trueNow = () => Date.now() + state.skippedMs;
  const clock: Clock = {
    now: () => trueNow() + state.hostErrorMs,
    elapsedMs,
    after(delayMs, act) {
      const cancel = () => {
        clearTimeout(entry.timer);
        timers.delete(entry);
      };
      const fire = () => {
        cancel();
        act();
      };
      const entry = { dueMs: elapsedMs() + delayMs, fire, timer: setTimeout(fire, delayMs) };
      timers.add(entry);
      return cancel;
    },
  };
  function skip(spanMs: number) {
    state.skippedMs += spanMs;
    for (const entry of [...timers]) {
      clearTimeout(entry.timer);
      entry.timer = setTimeout(entry.fire, Math.max(0, entry.dueMs - elapsedMs()));
    }
  }
  return { clock, state, trueNow, skip };
}

/** The real service, with a listener of the test's own that has a skipping clock and no spacing between answers. */
export async function startChat({ chatId, ...options }: ServiceOptions & { chatId?: number } = BUILTIN) {
  const service = await startForTest(options);
  const time = createSkippingClock();
  const telegram = await startTelegram({ chatId, now: time.trueNow });
  const logged: string[] = [];
  const writer = (level: string) => (line: string) => void logged.push(`${level} ${line}`);

  function listen(changes: Partial<ListenerDependencies> = {}) {
    const { engine, store, settings } = service.parts();
    const listener = listenForCommands({
      ...{ telegram: telegram.entry, index: 0, bots: settings.bots, bridge: engine, store, clock: time.clock },
      turns: createTurns(time.clock, 0),
      log: { debug: writer('debug'), info: writer('info'), warn: writer('warn'), error: writer('error') },
      redact: createRedactor([BOT_TOKEN, SIGNAL_TOKEN]),
      ...changes,
    });
    onTestFinished(listener.stop);
    return listener;
  }

  onTestFinished(telegram.close);
  return {
    ...{ service, telegram, time, logged, listen },
    /** Skips through back-offs until `condition` holds. */
    hurry: <T>(condition: () => T, what: string) =>
      until(() => {
        const value = condition();
        if (!value) time.skip(1000);
        return value;
      }, what),
    paused: async () => (await service.status()).bots.filter(({ paused }) => paused).map(({ name }) => name),
    /** The messages of the events that name a Telegram user, oldest first. */
    audited: async () =>
      (await service.events('limit=500'))
        .filter(({ data }) => data.by)
        .map(({ type, message }) => `${type}: ${message}`)
        .reverse(),
  };
}

export async function startListening(options?: Parameters<typeof startChat>[0]) {
  const chat = await startChat(options);
  return { ...chat, listener: chat.listen() };
}
