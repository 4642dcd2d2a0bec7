import type { Decimal } from '../../../../domain/decimal.js';
import { defineGroup } from '../trial.js';
import { confirmed, harmful } from '../verdict.js';
import { buyCoins } from './spot.js';
import { sellOnceFreed } from './spot-stops.js';
import { bracketAround } from './stops.js';

const MEANING = "Leave usdCurrency out, and keep the pair's own currency in the account";

export const otherDollar = defineGroup({
  title: 'pairs that take several kinds of dollar',
  assumptions: { other_dollar: 'A spot pair can be bought, protected and sold in a dollar other than its own' },
  async run(trial, check): Promise<void> {
    await check('other_dollar', async () => {
      const { trader, waiting, allowances } = trial;
      const pair = trial.subject('dollarPair');
      const { instrument, currency } = pair;
      const dollars = async (): Promise<Decimal> => (await trial.balance(currency)).total;
      const atFirst = await dollars();
      const size = await buyCoins(trial, pair);
      const afterBuying = await dollars();
      if (afterBuying.gte(atFirst)) return harmful(`a purchase did not spend ${currency}`, MEANING);

      await trader.cancelStop(await trader.stop(pair, { size, trigger: await bracketAround(trial, pair, 5) }));
      await sellOnceFreed(trial, pair, size);
      const paid = await waiting.until(allowances.readingMs, async () => (await dollars()).gt(afterBuying));
      return paid ? confirmed(`${instrument.id} in ${currency}`) : harmful(`a sale did not bring ${currency}`, MEANING);
    });
  },
});
