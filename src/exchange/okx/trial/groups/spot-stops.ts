import type { Decimal } from '../../../../domain/decimal.js';
import { MOST_MINIMUMS, minimums, type Subject, sizeWords } from '../subject.js';
import { requireTaken } from '../trader.js';
import { defineGroup, type Trial } from '../trial.js';
import { confirmed, duration, EndOfTest, harmful, harmless } from '../verdict.js';
import { MOMENT_MS } from '../waiting.js';
import { buyCoins } from './spot.js';
import { bracketAround, isAsPlanned } from './stops.js';

/** Tries as the bridge does after it has canceled a stop. Gives how many milliseconds that took. */
export async function sellOnceFreed(
  { trader, waiting, allowances }: Trial,
  pair: Subject,
  size: Decimal,
): Promise<number> {
  const sold = await waiting.until(allowances.freeingMs, async () => {
    const { placement } = await trader.tryOrder(pair, { side: 'sell', size, reduceOnly: true });
    if (placement.kind === 'refused' && placement.remedy === 'reread_balance') return false;
    requireTaken(placement);
    return true;
  });
  if (sold) return sold.afterMs;
  const seen = `the coins were still locked ${duration(allowances.freeingMs)} after their stop was canceled`;
  throw new EndOfTest(harmful(seen, 'A spot exit could fail, and leave the coins with no stop'));
}

export const spotStops = defineGroup({
  title: 'stops on spot',
  assumptions: {
    spot_stop_rests: 'A stop rests on the coins that were bought, less the fee',
    spot_stop_locks: 'A spot stop locks its coins',
    spot_stop_amend: "A spot stop's size and prices can be changed in place",
    spot_stop_frees: 'Coins can be sold soon after their stop is canceled',
  },
  async run(trial, check): Promise<void> {
    const { trader, waiting } = trial;
    const pair = trial.subject('pair');
    const size = await buyCoins(trial, pair);
    const plan = { size, trigger: await bracketAround(trial, pair, 5) };
    const stop = await trader.tryStop(pair, plan);
    await check('spot_stop_rests', async () => {
      const unprotected = 'Spot positions would have no stop';
      if (stop.placement.kind === 'refused') return harmful(stop.placement.reason.message, unprotected);
      const seen = await trader.watchStop(stop, (report) => report.state === 'live' && isAsPlanned(report, plan));
      return seen ? confirmed(sizeWords(pair, size)) : harmful('it was not found as it was placed', unprotected);
    });
    requireTaken(stop.placement);

    await check('spot_stop_locks', async () => {
      const { baseCurrency } = pair.instrument;
      const locked = await waiting.until(MOMENT_MS, async () => (await trial.balance(baseCurrency)).free.lt(size));
      if (locked) return confirmed('they no longer showed as free');
      return harmless('they still showed as free', 'the bridge shrinks or cancels a stop before it sells');
    });
    await check('spot_stop_amend', async () => {
      const moved = { size: minimums(pair, MOST_MINIMUMS / 2), trigger: await bracketAround(trial, pair, 6) };
      const placement = await trader.amendStop(stop, moved);
      if (placement.kind === 'refused') {
        return harmless(
          placement.reason.message,
          'the bridge cancels the stop and places another, with a moment between',
        );
      }
      const seen = await trader.watchStop(stop, (report) => isAsPlanned(report, moved));
      if (seen) return confirmed(`changed after ${duration(seen.afterMs)}`);
      return harmful(
        'OKX took the request, but the stop did not follow',
        'After a partial exit, a stop could sell your own coins',
      );
    });
    await check('spot_stop_frees', async () => {
      await trader.cancelStop(stop);
      if (!(await trader.watchStop(stop, ({ state }) => state === 'canceled'))) {
        return harmful('the stop could not be found as canceled', 'A spot exit waits until it is');
      }
      return confirmed(`sold after ${duration(await sellOnceFreed(trial, pair, size))}`);
    });
  },
});
