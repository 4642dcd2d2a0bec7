import { expect, onTestFinished, vi } from 'vitest';
import { createContext } from '../../src/cli/context.js';
import { trial } from '../../src/cli/doctor/trial.js';
import type { TrialSummary } from '../../src/cli/doctor/trial-summary.js';
import type { Clock } from '../../src/domain/clock.js';
import { ALL_GROUPS } from '../../src/exchange/okx/trial/all-groups.js';
import type { LoggedRequest } from '../stand-in/faults.js';
import { prepareService, type ServiceOptions } from '../support/service.js';

/** The longest wait that is skipped: the trial's pauses and the rate limits, but no timeout. */
const SKIPPED_MS = 2010;
/** A stream always has its next ping waiting, which is no reason to hurry. */
const PING_MS = 2000;

/** Real time, except that a short wait passes at once whenever the stand-in has had nothing to do for a moment. */
function createHurriedClock(activity: () => number) {
  let skippedMs = 0;
  const timers = new Set<{ at: number; isShort: boolean; act: () => void }>();
  const elapsedMs = () => performance.now() + skippedMs;
  let lastActivity = -1;
  const interval = setInterval(() => {
    const isQuiet = lastActivity === activity();
    lastActivity = activity();
    const nextAt = Math.min(...[...timers].filter(({ isShort }) => isShort).map(({ at }) => at));
    if (isQuiet && nextAt < Infinity) skippedMs += Math.min(200, Math.max(0, nextAt - elapsedMs()));
    for (const timer of [...timers]) if (timer.at <= elapsedMs() && timers.delete(timer)) timer.act();
  }, 2);
  onTestFinished(() => clearInterval(interval));
  return {
    now: () => Math.floor(Date.now() + skippedMs),
    elapsedMs,
    after(delayMs, act) {
      const timer = { at: elapsedMs() + delayMs, isShort: delayMs <= SKIPPED_MS && delayMs !== PING_MS, act };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
  } satisfies Clock;
}

export const bodiesOf = ({ body }: LoggedRequest) => [body].flat() as Record<string, unknown>[];

/** A demo account on the stand-in, whose price dips a little whenever the trial places a stop, unless it `standsStill`. */
export async function prepareTrial({
  standsStill = false,
  ...options
}: ServiceOptions & { standsStill?: boolean } = {}) {
  let activity = () => 0;
  const clock = createHurriedClock(() => activity());
  const service = await prepareService({
    ...options,
    account: { mode: 'demo', ...options.account },
    standIn: { isDemo: true, now: clock.now, trailMs: 0, ...options.standIn },
  });
  onTestFinished(() => service.close());
  const { standIn } = service;
  const { account } = standIn;
  activity = () => standIn.requestCount;
  account.onChange((change) => {
    if (standsStill || change.kind !== 'algo' || change.algo.state !== 'live') return;
    const { instrument, algoClOrdId } = change.algo;
    if (!algoClOrdId) return;
    const dip = () =>
      account.setPrice(instrument.instId, instrument.last.times('0.999').toNearest(instrument.tickSz).toFixed());
    setImmediate(dip);
  });

  /** Runs the groups that have these assumptions, or all of them. */
  async function print(ids: string[] | null, flags: { json?: boolean; account?: string } = {}) {
    const groups = ALL_GROUPS.filter(({ assumptions }) => ids?.some((id) => id in assumptions) ?? true);
    const [out, err] = [process.stdout, process.stderr].map((stream) =>
      vi.spyOn(stream, 'write').mockReturnValue(true),
    );
    const textOf = (spy: typeof out) => spy?.mock.calls.map(([text]) => text).join('') ?? '';
    try {
      const code = await trial(createContext(service.settingsPath), flags, { groups, clock });
      return { code, out: textOf(out), err: textOf(err) };
    } finally {
      for (const spy of [out, err]) spy?.mockRestore();
    }
  }

  async function run(...ids: string[]) {
    const { code, out, err } = await print(ids.length > 0 ? ids : null, { json: true });
    const summary: TrialSummary = JSON.parse(out);
    const lines = Object.fromEntries(
      summary.checks.map(({ id, status, needsAttention, detail }) => [
        id,
        `${needsAttention ? status.toUpperCase() : status}: ${detail}`,
      ]),
    );
    return { code, err, lines, ...summary };
  }

  const posts = () => standIn.requests.filter(({ method }) => method === 'POST');

  function expectNothingLeft() {
    expect([account.positions(), account.openOrders(), account.openAlgos()]).toEqual([[], [], []]);
    for (const instId of new Set(
      posts()
        .flatMap(bodiesOf)
        .map((body) => String(body.instId)),
    )) {
      const { instType, base, minSz } = account.parts.context.instruments.get(instId) ?? expect.unreachable();
      if (instType === 'SPOT')
        expect(Number(account.balance(base)) / Number(minSz)).toSatisfy((share: number) => share >= 0 && share < 1);
      else expect(account.leverage(instId)).toBe(account.rules.defaultLeverage);
    }
  }

  return { service, standIn, account, run, print, posts, expectNothingLeft };
}
