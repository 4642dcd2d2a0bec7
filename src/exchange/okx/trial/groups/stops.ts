import { decimal } from '../../../../domain/decimal.js';
import type { StopReport } from '../../../../domain/exchange.js';
import type { Trigger } from '../../../../domain/order.js';
import type { SentStop } from '../journal.js';
import type { StopPlan } from '../sender.js';
import { minimums, priceAway, type Subject } from '../subject.js';
import { requireTaken } from '../trader.js';
import { defineGroup, type Trial } from '../trial.js';
import { answerOf, confirmed, duration, harmful, harmless, need } from '../verdict.js';
import { MOMENT_MS, type Seen } from '../waiting.js';

export type Bracket = Extract<Trigger, { kind: 'bracket' }>;

/** A stop-loss and a take-profit for a long, each `percent` from the price. */
export async function bracketAround(trial: Trial, subject: Subject, percent: number): Promise<Bracket> {
  const { last } = await trial.quote(subject);
  const [stopLossPrice, takeProfitPrice] = [priceAway(subject, last, -percent), priceAway(subject, last, percent)];
  return { kind: 'bracket', stopLossPrice, takeProfitPrice };
}

export function isAsPlanned({ size, trigger }: StopReport, plan: StopPlan & { trigger: Bracket }): boolean {
  if (trigger?.kind !== 'bracket' || !size?.eq(plan.size)) return false;
  const prices = ['stopLossPrice', 'takeProfitPrice'] as const;
  return prices.every((name) => decimal(trigger[name] ?? 0).eq(plan.trigger[name] ?? 0));
}

/** Null where a stop still rests a moment after its position has closed. */
export function watchGoing(
  { exchange, waiting }: Trial,
  { subject, clientOrderId }: SentStop,
): Promise<Seen<true> | null> {
  return waiting.until(
    MOMENT_MS,
    async () => need(await exchange.findStop(subject.instrument.id, clientOrderId))?.state !== 'live',
  );
}

export const stops = defineGroup({
  title: 'stops on a contract',
  assumptions: {
    stop_rests: 'A stop-loss with a take-profit rests with both prices, and can be looked up',
    stop_listed: "A stop is among the account's open stops",
    stop_amend: "A stop's size and prices can be changed in place",
    stop_second: 'A new stop can go in before the old one comes out',
    stop_canceled: 'A canceled stop still shows its prices',
    stop_tied: 'A stop goes when its position closes',
    stop_passed: 'A stop-loss that the price has already passed is refused as such',
  },
  async run(trial, check): Promise<void> {
    const { exchange, trader, waiting, allowances } = trial;
    const contract = trial.subject('contract');
    const size = minimums(contract, 2);
    await trader.fill(contract, { side: 'buy', size });
    const plan = { size, trigger: await bracketAround(trial, contract, 5) };
    const first = await trader.tryStop(contract, plan);
    await check('stop_rests', async () => {
      requireTaken(first.placement);
      const seen = await trader.watchStop(first, (report) => report.state === 'live' && isAsPlanned(report, plan));
      if (seen) return confirmed(`found after ${duration(seen.afterMs)}`);
      return harmful('it was not found as it was placed', 'A position could lack its stop-loss or its take-profit');
    });
    requireTaken(first.placement);

    await check('stop_listed', async () => {
      const seen = await waiting.until(allowances.readingMs, async () =>
        need(await exchange.openStops()).some(({ clientOrderId }) => clientOrderId === first.clientOrderId),
      );
      if (seen) return confirmed(`listed after ${duration(seen.afterMs)}`);
      return harmful('it was not listed', 'A stop that you move or cancel on OKX could go unnoticed');
    });
    await check('stop_amend', async () => {
      const moved = { size: minimums(contract, 1), trigger: await bracketAround(trial, contract, 6) };
      const placement = await trader.amendStop(first, moved);
      const why = 'on contracts the bridge replaces a stop';
      if (placement.kind === 'refused') return harmless(placement.reason.message, why);
      const seen = await trader.watchStop(first, (report) => isAsPlanned(report, moved));
      return seen
        ? confirmed(`changed after ${duration(seen.afterMs)}`)
        : harmless('OKX took the request, but the stop did not follow', why);
    });
    await check('stop_second', async () => {
      await trader.stop(contract, plan);
      return confirmed('two rested at once');
    });
    await check('stop_canceled', async () => {
      await trader.cancelStop(first);
      const seen = await trader.watchStop(first, ({ state }) => state === 'canceled');
      if (!seen)
        return harmful(
          'it could not be found as canceled',
          'The bridge could not tell a canceled stop from one that fired',
        );
      if (seen.value.trigger) return confirmed(`shown as canceled after ${duration(seen.afterMs)}`);
      return harmless(
        'its prices were blank',
        'a stop that you move and then cancel within seconds comes back where it was before',
      );
    });
    await check('stop_tied', async () => {
      const tied = await trader.stop(contract, plan);
      await trader.fill(contract, { side: 'sell', size, reduceOnly: true });
      const gone = await watchGoing(trial, tied);
      if (gone) return confirmed(`gone after ${duration(gone.afterMs)}`);
      return harmless(
        'it stayed',
        'the bridge cancels it. If you close a position while the bridge is down, cancel its stops too',
      );
    });
    await check('stop_passed', async () => {
      await trader.fill(contract, { side: 'buy', size });
      const { takeProfitPrice: above } = await bracketAround(trial, contract, 2);
      const trigger = { kind: 'bracket', stopLossPrice: above, takeProfitPrice: null } as const;
      const passed = await trader.tryStop(contract, { size, trigger });
      const { placement } = passed;
      const unprotected = 'After a sharp move, a position could stay open with no stop';
      if (placement.kind === 'refused') {
        if (placement.remedy !== 'reread_price') return harmful(placement.reason.message, unprotected);
        return confirmed(`${answerOf(placement)}, at which the bridge closes at market`);
      }
      const fired = await trader.watchStop(passed, ({ state }) => state === 'triggered');
      return fired
        ? harmless('OKX took it, and it fired', 'the position closes either way')
        : harmful('OKX took it, and it did not fire', unprotected);
    });
  },
});
