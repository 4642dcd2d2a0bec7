import { onTestFinished } from 'vitest';
import type { Clock } from '../../src/domain/clock.js';
import type { OrderRequest, StopRequest } from '../../src/domain/exchange.js';
import type { Outcome } from '../../src/domain/market.js';
import type { Trigger } from '../../src/domain/order.js';
import { createRedactor } from '../../src/domain/redaction.js';
import type { Account, Bot } from '../../src/domain/settings.js';
import { createOkxVenues } from '../../src/exchange/okx/venue.js';
import { type StandInOptions, startStandIn } from '../stand-in/server.js';

export const BTC = 'BTC-USDT-SWAP';
export const ETH = 'ETH-USDT-SWAP';

/** Time moves only when a test moves it, so a loaded machine cannot make a deadline pass. */
export function createManualClock() {
  let start = Date.parse('2026-12-01T00:00:00Z');
  const timers = new Set<{ at: number; act: () => void }>();
  let elapsed = 0;
  const clock = {
    hostErrorMs: 0,
    trueNow: () => start + elapsed,
    now: (): number => start + elapsed + clock.hostErrorMs,
    elapsedMs: () => elapsed,
    after(delayMs: number, act: () => void) {
      const timer = { at: elapsed + delayMs, act };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
    timerCount: () => timers.size,
    /** Time passes and no timer fires, as in a process that has just woken. */
    freeze(ms: number) {
      elapsed += ms;
    },
    /** The wall clock runs on while the monotonic one, and so every timer, stands still. */
    sleep(ms: number) {
      start += ms;
    },
    advance(ms: number) {
      elapsed += ms;
      for (const timer of [...timers].sort((a, b) => a.at - b.at)) {
        if (timer.at <= elapsed && timers.delete(timer)) timer.act();
      }
    },
  };
  return clock satisfies Clock;
}

export function unwrap<T>(outcome: Outcome<T>): T {
  if (!outcome.ok) throw new Error(outcome.failure.message);
  return outcome.value;
}

export type RigOptions = StandInOptions & { account?: Partial<Account>; traded?: Bot['instruments'] };

/** The adapter, through real ccxt, on a stand-in of its own. */
export async function startRig({ account: overrides, traded = [BTC, ETH], ...options }: RigOptions = {}) {
  const clock = createManualClock();
  const okx = await startStandIn({ now: clock.trueNow, balances: { USDT: '1000000' }, ...options });
  const account: Account = {
    name: 'main',
    mode: 'live',
    credentials: okx.credentials,
    region: 'global',
    urls: { rest: okx.restUrl, ws: okx.wsUrl },
    marketData: 'okx',
    paperBalance: {},
    ...overrides,
  };
  const warnings: string[] = [];
  const notes: string[] = [];
  const log = {
    debug() {},
    info: (message: string) => void notes.push(message),
    warn: (message: string) => void warnings.push(message),
    error() {},
  };
  const redact = createRedactor(Object.values(okx.credentials));
  const venues = createOkxVenues({ bots: [{ account, instruments: traded } as Bot], clock, log, redact });
  const open = (each: Account) => venues.venue(each).open({ entries: new Map(), put() {} });
  const exchange = open(account);
  const { market } = exchange;
  onTestFinished(async () => {
    await market.close();
    await okx.close();
  });

  let count = 0;
  const ticket = () => ({ clientOrderId: `id${++count}`, instrument: BTC, marginMode: 'cross', size: '1' }) as const;
  const order = (fields: Partial<OrderRequest> = {}): OrderRequest => ({
    ...ticket(),
    side: 'buy',
    type: 'market',
    price: null,
    reduceOnly: false,
    deadline: market.now() + 5000,
    attachedStop: null,
    ...fields,
  });
  const stop = (trigger: Trigger, fields: Partial<StopRequest> = {}): StopRequest => ({
    ...ticket(),
    side: 'sell',
    trigger,
    ...fields,
  });
  return { okx, clock, log, redact, warnings, notes, account, venues, open, exchange, market, order, stop };
}

export async function connectedRig(options: RigOptions = {}) {
  const rig = await startRig(options);
  unwrap(await rig.exchange.connect());
  return rig;
}
