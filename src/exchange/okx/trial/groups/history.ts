import { sum } from '../../../../domain/decimal.js';
import type { FillReport } from '../../../../domain/exchange.js';
import { instrumentTypeOf } from '../../endpoints.js';
import { digits } from '../../fields.js';
import { MOST_MINIMUMS, minimums } from '../subject.js';
import { defineGroup, isAbout } from '../trial.js';
import { confirmed, duration, EndOfTest, harmful, harmless, need, untested } from '../verdict.js';

/** Further back than the quicker endpoints reach. */
const LONG_AGO_MS = 8 * 24 * 3_600_000;

export const history = defineGroup({
  title: 'fills and bills',
  assumptions: {
    fills_listed: "An order's fills are listed promptly, and add up to it",
    bills_listed: 'Each fill has a bill with the same id',
    bills_order: 'Bills come newest first when only a start is given',
    payments: 'Bills of funding, settlements and liquidations can be asked for',
    archives: 'Older fills and bills can be asked for',
  },
  async run(trial, check): Promise<void> {
    const { exchange, rest, trader, waiting, allowances } = trial;
    const subject = trial.anySubject();
    const { id, kind } = subject.instrument;
    const instType = instrumentTypeOf(id);
    const since = exchange.market.now() - 1000;
    const size = minimums(subject, kind === 'spot' ? MOST_MINIMUMS : 1);
    const order = await trader.fill(subject, { side: 'buy', size });
    const billIds = async (limit: number): Promise<string[]> => {
      const params = { instType, begin: String(since), limit: String(limit) };
      return need(
        await rest.read('privateGetAccountBills', params, (rows) => rows.map((row) => digits(row, 'billId'))),
      );
    };

    let fills: FillReport[] = [];
    await check('fills_listed', async () => {
      const seen = await waiting.until(allowances.listingMs, async () => {
        fills = need(await exchange.fills(since, id)).filter((fill) => fill.exchangeOrderId === order.exchangeOrderId);
        return sum(fills.map((fill) => fill.size)).eq(size);
      });
      const meaning = 'A stop that fires while the stream is down could be booked late, or at an estimate';
      if (!seen) return harmful(`they were not listed within ${duration(allowances.listingMs)}`, meaning);
      if (!isAbout(sum(fills.map(({ fee }) => fee)), order.fee))
        return harmful("their fees differ from the order's", 'Profits would be off');
      return confirmed(`after ${duration(seen.afterMs)}`);
    });
    await check('bills_listed', async () => {
      if (fills.length === 0) throw new EndOfTest(untested('no fill was listed'));
      const seen = await waiting.until(allowances.listingMs, async () => {
        const ids = await billIds(100);
        return fills.every(({ fillId }) => ids.includes(fillId));
      });
      if (seen) return confirmed(`listed ${duration(seen.afterMs)} after the fill was`);
      return harmful(
        `none was listed within ${duration(allowances.listingMs)}`,
        "Funding and a liquidation's penalty could be missing from profits",
      );
    });
    await check('bills_order', async () => {
      await trader.fill(subject, { side: 'sell', size: minimums(subject, 1), reduceOnly: true });
      const all = await waiting.until(allowances.readingMs, async () => {
        const ids = (await billIds(100)).map(BigInt);
        return new Set(ids).size > 1 && ids;
      });
      if (!all) return untested('there were not two bills to put in order');
      const [only] = await billIds(1);
      if (all.value.some((billId) => billId < BigInt(only ?? 0))) return confirmed('the newest came');
      return harmless('the oldest came', 'the bridge always gives an end too');
    });
    await check('payments', async () => {
      need(await exchange.payments(since));
      need(await exchange.forcedCloses(id, 'cross', since));
      return confirmed('OKX took each kind that the bridge asks for');
    });
    await check('archives', async () => {
      const span = { instType, begin: String(since - LONG_AGO_MS), end: String(exchange.market.now()), limit: '1' };
      for (const endpoint of ['privateGetTradeFillsHistory', 'privateGetAccountBillsArchive'] as const) {
        need(await rest.read(endpoint, span, (rows) => rows.map((row) => digits(row, 'billId'))));
      }
      return confirmed('so the bridge can catch up after days of being down');
    });
  },
});
