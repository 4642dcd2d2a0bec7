import { type Decimal, shown } from '../../../../domain/decimal.js';
import type { StopReport } from '../../../../domain/exchange.js';
import { firstRow, optionalAmount, type Row } from '../../fields.js';
import { minimums, priceAway } from '../subject.js';
import { defineGroup } from '../trial.js';
import { confirmed, harmful, harmless, need } from '../verdict.js';
import { watchGoing } from './stops.js';

const PERCENT = '5';

const isLiveTrailing = ({ state, trigger }: StopReport): boolean =>
  state === 'live' && trigger?.kind === 'trailing' && trigger.percent === PERCENT;

export const trailingStops = defineGroup({
  title: 'trailing stops',
  assumptions: {
    trailing_rests: 'A trailing stop rests beside a stop-loss, and is among the open stops',
    trailing_active: 'A stop that is trailing shows the price at which it would fire',
    trailing_dormant: 'A trailing stop waits for its activation price, and shows that it does',
    trailing_outlives: 'A trailing stop can be removed once its position has closed',
  },
  async run(trial, check): Promise<void> {
    const { exchange, trader, waiting, allowances } = trial;
    const contract = trial.subject('contract');
    const size = minimums(contract, 1);
    await trader.fill(contract, { side: 'buy', size });
    const { last } = await trial.quote(contract);
    const stopLossPrice = priceAway(contract, last, -5);
    await trader.stop(contract, { size, trigger: { kind: 'bracket', stopLossPrice, takeProfitPrice: null } });
    const trailing = { kind: 'trailing', percent: PERCENT, activationPrice: null } as const;

    await check('trailing_rests', async () => {
      const { clientOrderId } = await trader.stop(contract, { size, trigger: trailing });
      const seen = await waiting.until(allowances.readingMs, async () =>
        need(await exchange.openStops()).some((each) => each.clientOrderId === clientOrderId && isLiveTrailing(each)),
      );
      return seen
        ? confirmed(`at ${PERCENT}%`)
        : harmful('it was not listed as it was placed', 'Do not rely on trailingStop');
    });
    await check('trailing_active', async () => {
      // The adapter takes a stop with no activation price for active whatever it shows, so this reads the row itself.
      const { clientOrderId: algoClOrdId } = await trader.stop(contract, { size, trigger: trailing });
      const read = (rows: readonly Row[]): Decimal | null => optionalAmount(firstRow(rows), 'moveTriggerPx');
      const seen = await waiting.until(allowances.readingMs, async () => {
        const price = await trial.rest.read('privateGetTradeOrderAlgo', { algoClOrdId }, read);
        return price.ok && price.value?.gt(0) && price.value;
      });
      if (seen) return confirmed(`at ${shown(seen.value)}`);
      return harmless('it shows none', 'the bridge also watches the price for the activation, while it is running');
    });
    const dormant = await trader.stop(contract, {
      size,
      trigger: { ...trailing, activationPrice: priceAway(contract, last, 5) },
    });
    await check('trailing_dormant', async () => {
      const seen = await trader.watchStop(dormant, isLiveTrailing);
      if (seen && !seen.value.isActive) return confirmed('it was not active');
      const meaning = 'After an add or a partial exit it could trail too early: leave activationPercent out';
      return harmful(seen ? 'it showed as active at once' : 'it could not be looked up', meaning);
    });
    await check('trailing_outlives', async () => {
      await trader.fill(contract, { side: 'sell', size, reduceOnly: true });
      if (await watchGoing(trial, dormant)) return confirmed('OKX removed it by itself');
      await trader.cancelStop(dormant);
      const gone = await trader.watchStop(dormant, ({ state }) => state !== 'live');
      if (gone) return confirmed('OKX left it, and it was canceled as the bridge would');
      return harmful('it stayed after it was canceled', 'It could close your next position');
    });
  },
});
