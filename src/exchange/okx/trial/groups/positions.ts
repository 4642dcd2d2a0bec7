import type { Decimal } from '../../../../domain/decimal.js';
import type { PositionReport } from '../../../../domain/exchange.js';
import { minimums } from '../subject.js';
import { defineGroup } from '../trial.js';
import { confirmed, duration, harmful, harmless, untested, type Verdict } from '../verdict.js';
import type { Seen } from '../waiting.js';

export const positions = defineGroup({
  title: 'positions',
  assumptions: {
    position_shows: 'A position shows a fill promptly, at its size and price',
    position_trade_id: 'A position names the last trade that it includes',
    trade_ids_grow: 'Trade ids grow, so that they put fills in order',
    position_closes: 'A full close leaves nothing',
    position_short: 'A short can be opened, and is reported as one',
  },
  async run(trial, check): Promise<void> {
    const { trader, waiting, allowances } = trial;
    const contract = trial.subject('contract');
    const size = minimums(contract, 1);
    const watch = (wanted: Decimal): Promise<Seen<PositionReport> | null> =>
      waiting.until(allowances.readingMs, async () => {
        const position = await trial.position(contract);
        return position?.signedSize.eq(wanted) && position;
      });
    const late = (what: string): Verdict =>
      harmful(
        `${what} after ${duration(allowances.readingMs)}`,
        'The bridge would take that for a trade by hand, and could remove a stop or miss an exit',
      );

    const entry = await trader.fill(contract, { side: 'buy', size });
    const seen = await watch(size);
    await check('position_shows', () => {
      if (!seen) return late('it had not shown');
      const { entryPrice } = seen.value;
      if (entry.averagePrice?.minus(entryPrice).abs().lte(contract.instrument.tickSize)) {
        return confirmed(`after ${duration(seen.afterMs)}`);
      }
      return harmless(
        `its price is ${entryPrice}, and the fill's ${entry.averagePrice}`,
        'the bridge goes by the fills',
      );
    });
    const firstId = entry.lastFill?.tradeId ?? null;
    await check('position_trade_id', () => {
      if (!seen) return untested('the position did not show');
      const { tradeId } = seen.value;
      if (tradeId === null || firstId === null)
        return harmless('one of the two has no id', 'the bridge then goes by their times');
      if (tradeId === firstId) return confirmed('it has the id of the fill');
      return harmful(
        `it names trade ${tradeId}, and the fill ${firstId}`,
        'A fill could be counted twice for a moment',
      );
    });

    const exit = await trader.fill(contract, { side: 'sell', size, reduceOnly: true });
    await check('trade_ids_grow', () => {
      const secondId = exit.lastFill?.tradeId ?? null;
      if (firstId === null || secondId === null) return harmless('a fill has no id', 'the bridge then goes by times');
      const ids = `${firstId}, then ${secondId}`;
      return secondId > firstId ? confirmed(ids) : harmful(ids, 'Fills could be booked in the wrong order');
    });
    await check('position_closes', async () => {
      const gone = await waiting.until(allowances.readingMs, async () => (await trial.position(contract)) === null);
      return gone ? confirmed(`gone after ${duration(gone.afterMs)}`) : late('it still showed');
    });
    await check('position_short', async () => {
      await trader.fill(contract, { side: 'sell', size });
      const mode = trial.modes.positionMode === 'net' ? 'one-way' : 'long/short';
      return (await watch(size.neg())) ? confirmed(`in ${mode} mode`) : late('no short had shown');
    });
  },
});
