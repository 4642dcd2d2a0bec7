import { minimums } from '../subject.js';
import { requireTaken } from '../trader.js';
import { defineGroup } from '../trial.js';
import { answerOf, confirmed, harmful, harmless, untested } from '../verdict.js';
import { orderOf, placeCloseBracket, placeCloseTrailing, testTracing, untilFired } from './firing.js';
import { buyCoins } from './spot.js';

const BY_HAND = 'A stop-out would be reported as a close by hand';
const OPENS = 'A stop could open a position. Do not trade contracts live in this account mode';

export const firedStop = defineGroup({
  title: 'a stop that fires, which waits for the price to move',
  assumptions: {
    fired_ids: "A fired stop's order carries the stop's ids",
    fired_leg: 'A fired stop says whether it was the stop-loss or the take-profit',
  },
  async run(trial, check): Promise<void> {
    const contract = trial.subject('contract');
    const size = minimums(contract, 1);
    await trial.trader.fill(contract, { side: 'buy', size });
    const stop = await placeCloseBracket(trial, contract, size);
    requireTaken(stop.placement);
    const { firedLeg } = await untilFired(trial, stop);
    await check('fired_ids', () => testTracing(trial, stop, BY_HAND));
    await check('fired_leg', () =>
      firedLeg
        ? confirmed(`the ${firedLeg.replace('_', '-')}`)
        : harmless('it does not say', 'the bridge then goes by the price'),
    );
  },
});

export const oversizedStop = defineGroup({
  title: 'a stop that is larger than its position',
  assumptions: { fired_too_much: 'A stop that is larger than its position closes it, and no more' },
  async run(trial, check): Promise<void> {
    await check('fired_too_much', async () => {
      const contract = trial.subject('contract');
      const size = minimums(contract, 1);
      await trial.trader.fill(contract, { side: 'buy', size });
      const stop = await placeCloseBracket(trial, contract, minimums(contract, 2));
      if (stop.placement.kind === 'refused')
        return harmless(stop.placement.reason.message, 'the bridge sizes stops to the position');
      if ((await untilFired(trial, stop)).state !== 'triggered') {
        const meaning =
          'The bridge then closes at market, but only while it runs: do not close part of a position while it is down';
        return harmful('it fired, and closed nothing', meaning);
      }
      const found = await orderOf(trial, stop);
      if (!found) return untested('its order could not be found');
      return found.order.filledSize.gt(size) ? harmful('it traded in full', OPENS) : confirmed('OKX trimmed it');
    });
  },
});

export const firedTrailingStop = defineGroup({
  title: 'a trailing stop that fires',
  assumptions: { fired_trailing_ids: "A fired trailing stop's order carries the stop's ids" },
  async run(trial, check): Promise<void> {
    await check('fired_trailing_ids', async () => {
      const contract = trial.subject('contract');
      const size = minimums(contract, 1);
      await trial.trader.fill(contract, { side: 'buy', size });
      const stop = await placeCloseTrailing(trial, contract, size);
      if (stop.placement.kind === 'refused')
        return untested(`none could be placed close to the price: ${answerOf(stop.placement)}`);
      return testTracing(trial, stop, BY_HAND);
    });
  },
});

export const leftoverStop = defineGroup({
  title: 'a stop with no position',
  assumptions: { fired_leftover: 'A stop that fires with no position opens none' },
  async run(trial, check): Promise<void> {
    await check('fired_leftover', async () => {
      const contract = trial.subject('contract');
      // A trailing stop, since no other kind of the bridge's is sure to outlive its position.
      const stop = await placeCloseTrailing(trial, contract, minimums(contract, 1));
      if (stop.placement.kind === 'refused') return untested(`none could be placed: ${answerOf(stop.placement)}`);
      const { state } = await untilFired(trial, stop);
      const found = state === 'triggered' ? await orderOf(trial, stop) : null;
      return found?.order.filledSize.gt(0) ? harmful('it traded', OPENS) : confirmed('it traded nothing');
    });
  },
});

export const firedSpotStop = defineGroup({
  title: 'a spot stop that fires',
  assumptions: { fired_spot_ids: "A fired spot stop's order carries the stop's ids" },
  async run(trial, check): Promise<void> {
    await check('fired_spot_ids', async () => {
      const pair = trial.subject('pair');
      const stop = await placeCloseBracket(trial, pair, await buyCoins(trial, pair));
      requireTaken(stop.placement);
      return testTracing(
        trial,
        stop,
        "The bridge could go on to sell your own coins: keep none in a spot bot's account",
      );
    });
  },
});
