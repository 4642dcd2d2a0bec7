import type { StopReport } from '../../../../domain/exchange.js';
import type { SentOrder, SentStop } from '../journal.js';
import { minimums, priceAway } from '../subject.js';
import { defineGroup, type Trial } from '../trial.js';
import { confirmed, duration, harmful, harmless, untested } from '../verdict.js';
import { isAsPlanned, watchGoing } from './stops.js';

function stopOf({ journal }: Trial, order: SentOrder): SentStop {
  const stop = journal.stops.find(({ parent }) => parent === order);
  if (!stop) throw new Error(`order ${order.clientOrderId} carries no stop`);
  return stop;
}

export const attachedStops = defineGroup({
  title: 'stops that an entry carries',
  assumptions: {
    attached_unfilled: 'An entry that is canceled unfilled leaves no stop',
    attached_appears: "An entry's stop-loss rests once it fills, under the id that the bridge gave it",
    attached_outlives: "An entry's stop-loss can be removed once its position has closed",
  },
  async run(trial, check): Promise<void> {
    const { trader } = trial;
    const contract = trial.subject('contract');
    const size = minimums(contract, 1);
    const { bid } = await trial.quote(contract);
    const stopLossPrice = priceAway(contract, bid, -5);

    await check('attached_unfilled', async () => {
      const entry = await trader.order(contract, {
        side: 'buy',
        size,
        price: priceAway(contract, bid, -2),
        stopLossPrice,
      });
      await trader.cancelOrder(entry);
      if ((await trader.finalReport(entry)).filledSize.gt(0)) return untested('the entry filled first');
      if (await watchGoing(trial, stopOf(trial, entry))) return confirmed('none rests');
      return harmful('its stop rests', 'It could close a later position');
    });

    let resting: StopReport | null = null;
    await check('attached_appears', async () => {
      const entry = await trader.order(contract, { side: 'buy', size, stopLossPrice });
      if ((await trader.finalReport(entry)).filledSize.lt(size)) return untested('the entry did not fill');
      const seen = await trader.watchStop(stopOf(trial, entry), ({ state }) => state === 'live');
      if (!seen) {
        return harmful(
          'no stop appeared under that id',
          'An entry that fills while the bridge is down could have no stop',
        );
      }
      resting = seen.value;
      const trigger = { kind: 'bracket', stopLossPrice, takeProfitPrice: null } as const;
      if (isAsPlanned(resting, { size, trigger })) return confirmed(`found after ${duration(seen.afterMs)}`);
      return harmless('it shows another size or price', 'the bridge replaces it with a stop of its own');
    });
    await check('attached_outlives', async () => {
      const stop = trial.journal.stops.find(({ clientOrderId }) => clientOrderId === resting?.clientOrderId);
      if (!resting || !stop) return untested('no such stop was seen');
      await trader.fill(contract, { side: 'sell', size, reduceOnly: true });
      if (await watchGoing(trial, stop)) return confirmed('OKX removed it by itself, and the bridge copes with either');
      await trader.cancelStop(stop, resting.exchangeOrderId);
      const gone = await trader.watchStop(stop, ({ state }) => state !== 'live');
      if (gone) return confirmed('it outlived the position until it was canceled, and the bridge copes with either');
      return harmful('it stayed after it was canceled', 'It could close your next position');
    });
  },
});
