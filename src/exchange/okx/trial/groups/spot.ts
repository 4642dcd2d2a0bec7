import { Decimal, roundDown, shown } from '../../../../domain/decimal.js';
import type { OrderReport } from '../../../../domain/exchange.js';
import type { Row } from '../../fields.js';
import { exchangeIdOf } from '../journal.js';
import { MOST_MINIMUMS, minimums, type Subject, sizeWords } from '../subject.js';
import { requireTaken } from '../trader.js';
import { defineGroup, type Trial } from '../trial.js';
import { answerOf, confirmed, duration, EndOfTest, harmful, harmless, need, unfinished, untested } from '../verdict.js';
import { MOMENT_MS } from '../waiting.js';
import { judgeFee } from './fees.js';

function netOf({ instrument }: Subject, { filledSize, fee, feeCurrency }: OrderReport): Decimal {
  return feeCurrency === instrument.baseCurrency ? filledSize.minus(fee) : filledSize;
}

/** Buys the most that the trial may, whose fee is likeliest to leave whole lots. Gives what can then be sold. */
export async function buyCoins(trial: Trial, pair: Subject): Promise<Decimal> {
  const bought = await trial.trader.fill(pair, { side: 'buy', size: minimums(pair, MOST_MINIMUMS) });
  const coins = roundDown(netOf(pair, bought), pair.instrument.lotSize);
  const { baseCurrency } = pair.instrument;
  const seen = await trial.waiting.until(trial.allowances.readingMs, async () =>
    (await trial.balance(baseCurrency)).free.gte(coins),
  );
  if (!seen) throw new EndOfTest(unfinished('the coins that the test bought did not show in the balance'));
  return coins;
}

export const spot = defineGroup({
  title: 'spot orders',
  assumptions: {
    spot_buy: 'A spot market buy is sized in coins',
    spot_fee_coins: 'The fee on a spot buy comes out of the coins, and the rest show promptly',
    spot_fee: 'The fee on spot is at the rate that the bridge expects',
    spot_oversell: 'A sale of more coins than the account has is refused, not shrunk or borrowed for',
    spot_sell: 'All that was bought, less the fee, can be sold',
    spot_bill: 'Coins that leave the account show in its bills',
  },
  async run(trial, check): Promise<void> {
    const { exchange, trader, waiting, allowances } = trial;
    const pair = trial.subject('pair');
    const { id, baseCurrency, lotSize } = pair.instrument;
    const size = minimums(pair, MOST_MINIMUMS);
    const startedAt = exchange.market.now() - 1000;
    const before = (await trial.balance(baseCurrency)).total;
    const sent = await trader.tryOrder(pair, { side: 'buy', size });
    await check('spot_buy', async () => {
      requireTaken(sent.placement);
      const { filledSize, state } = await trader.finalReport(sent);
      if (state !== 'filled')
        return harmless(`it filled ${sizeWords(pair, filledSize)}`, 'the bridge holds what was filled');
      if (filledSize.eq(size)) return confirmed(`${sizeWords(pair, size)} on ${id}`);
      return harmful(
        `${sizeWords(pair, size)} was asked for, and ${filledSize} bought`,
        'Spot entries would have the wrong size',
      );
    });
    requireTaken(sent.placement);
    const bought = await trader.finalReport(sent);
    const net = netOf(pair, bought);
    const coins = Decimal.min(roundDown(net, lotSize), size);
    if (coins.lt(minimums(pair, 2))) throw new EndOfTest(untested("the test's order did not fill"));
    const isFeeInCoins = bought.feeCurrency === baseCurrency;

    await check('spot_fee_coins', async () => {
      const seen = await waiting.until(allowances.readingMs, async () =>
        (await trial.balance(baseCurrency)).total.minus(before).minus(net).abs().lt(lotSize),
      );
      if (!seen)
        return harmful(`the balance did not grow by ${sizeWords(pair, net)}`, 'Spot exits and stops could be refused');
      if (isFeeInCoins) return confirmed(`${sizeWords(pair, net)} showed after ${duration(seen.afterMs)}`);
      return harmless(
        `the fee was ${shown(bought.fee)} ${bought.feeCurrency}`,
        'the bridge goes by the currency that OKX names',
      );
    });
    await check('spot_fee', () => {
      const worth = isFeeInCoins ? bought.filledSize : bought.filledSize.times(bought.averagePrice ?? 0);
      return judgeFee(bought.fee, worth, exchange.terms(id).fees.taker);
    });

    const first = await trader.tryOrder(pair, { side: 'sell', size: coins.minus(minimums(pair, 1)), reduceOnly: true });
    requireTaken(first.placement);
    const sold = (await trader.finalReport(first)).filledSize;
    let hasOversold = false;
    await check('spot_oversell', async () => {
      const tooMany = await trader.tryOrder(pair, { side: 'sell', size: minimums(pair, 3), reduceOnly: true });
      const { placement } = tooMany;
      if (placement.kind === 'refused') {
        if (placement.remedy === 'reread_balance') return confirmed(answerOf(placement));
        return harmful(
          placement.reason.message,
          'An exit would be rejected, rather than wait for coins that are freed late',
        );
      }
      hasOversold = true;
      const { filledSize } = await trader.finalReport(tooMany);
      if (filledSize.lt(minimums(pair, 3))) return harmless('OKX shrank it', 'the bridge books what was filled');
      return harmful(
        'OKX lent the coins',
        "A spot bot could run up a debt: turn off automatic borrowing in OKX's trading settings",
      );
    });
    await check('spot_sell', async () => {
      if (hasOversold) return untested('the test before it sold them');
      const { placement } = await trader.tryOrder(pair, { side: 'sell', size: coins.minus(sold), reduceOnly: true });
      if (placement.kind === 'accepted') return confirmed(sizeWords(pair, coins));
      return harmful(placement.reason.message, 'A full exit on spot could leave coins behind');
    });
    await check('spot_bill', async () => {
      const orderId = exchangeIdOf(first);
      const isListed = (rows: readonly Row[]): boolean => rows.some(({ ordId }) => ordId === orderId);
      // A sale has a bill for the money too, and once either is listed the other is not far behind.
      const listed = await waiting.until(allowances.listingMs, async () =>
        need(await trial.rest.read('privateGetAccountBills', { instType: 'SPOT' }, isListed)),
      );
      const seen = await waiting.until(2 * MOMENT_MS, async () =>
        need(await exchange.coinOutflows(baseCurrency, startedAt)).some((bill) => bill.exchangeOrderId === orderId),
      );
      if (seen)
        return confirmed(
          `a sale was listed after ${duration((listed?.afterMs ?? allowances.listingMs) + seen.afterMs)}`,
        );
      return harmful(
        'no bill shows the coins of a sale leaving',
        "If you sell or move a bot's coins, it would report them missing and not let them go",
      );
    });
  },
});
