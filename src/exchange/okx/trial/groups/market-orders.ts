import { shown } from '../../../../domain/decimal.js';
import { profitOf, settleValue } from '../../../../domain/instrument.js';
import { minimums, sizeWords } from '../subject.js';
import { requireTaken } from '../trader.js';
import { defineGroup, isAbout } from '../trial.js';
import { confirmed, duration, EndOfTest, harmful, harmless, need, untested } from '../verdict.js';
import { judgeFee } from './fees.js';

export const marketOrders = defineGroup({
  title: 'market orders',
  assumptions: {
    order_taken: "OKX takes the bridge's order on a contract of the account's own list",
    order_lookup: 'A new order can be looked up at once by the id that the bridge gave it',
    market_fill: 'A market order fills in full',
    contract_currency: 'A contract is paid for in the currency that the bridge expects',
    contract_fee: 'The fee on a contract is at the rate that the bridge expects',
    contract_profit: "OKX's profit on a close is what the bridge works out",
    id_reuse: 'The id of a filled order can be used again, so it is no guard against trading twice',
  },
  async run(trial, check): Promise<void> {
    const { exchange, trader, waiting, allowances } = trial;
    const contract = trial.subject('contract');
    const { instrument } = contract;
    const size = minimums(contract, 1);
    const sent = await trader.tryOrder(contract, { side: 'buy', size });
    await check('order_taken', () => {
      requireTaken(sent.placement);
      return confirmed(`${sizeWords(contract, size)} on ${instrument.id}`);
    });
    requireTaken(sent.placement);

    await check('order_lookup', async () => {
      const key = { clientOrderId: sent.clientOrderId };
      const seen = await waiting.until(allowances.absenceMs, async () =>
        need(await exchange.findOrder(instrument.id, key)),
      );
      if (seen) return confirmed(`found after ${duration(seen.afterMs)}`);
      const meaning = 'If the reply to an order is lost, the bridge could send it again and trade twice';
      return harmful(`it was not found within ${duration(allowances.absenceMs)}`, meaning);
    });

    const entry = await trader.finalReport(sent);
    await check('market_fill', () =>
      entry.filledSize.eq(size)
        ? confirmed(`at ${shown(entry.averagePrice ?? '0')}`)
        : harmless(`it filled ${sizeWords(contract, entry.filledSize)}`, 'the bridge sends the rest of a close again'),
    );
    const entryPrice = entry.averagePrice;
    if (!entryPrice || !entry.filledSize.eq(size)) throw new EndOfTest(untested("the test's order did not fill"));

    await check('contract_currency', () =>
      entry.feeCurrency === contract.currency
        ? confirmed(contract.currency)
        : harmful(
            `the fee was in ${entry.feeCurrency}, not ${contract.currency}`,
            'Entries would be sized from the wrong balance',
          ),
    );
    await check('contract_fee', () =>
      judgeFee(entry.fee, settleValue(instrument, size, entryPrice), exchange.terms(instrument.id).fees.taker),
    );
    await check('contract_profit', async () => {
      const exit = await trader.fill(contract, { side: 'sell', size, reduceOnly: true });
      const expected = profitOf(instrument, 'long', size, entryPrice, exit.averagePrice ?? entryPrice);
      const seen = `${shown(exit.profit)} ${contract.currency} before fees`;
      if (isAbout(exit.profit, expected)) return confirmed(seen);
      return harmful(`OKX says ${seen}, and the bridge ${shown(expected)}`, 'Sizes and profits would be wrong');
    });
    await check('id_reuse', async () => {
      const again = await trader.tryOrder(contract, { side: 'buy', size, clientOrderId: sent.clientOrderId });
      return again.placement.kind === 'accepted'
        ? confirmed('it traded again, which is why the bridge never sends an order twice')
        : harmless(again.placement.reason.message, 'the bridge gives each order a new id');
    });
  },
});
