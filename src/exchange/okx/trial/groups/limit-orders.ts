import { decimal } from '../../../../domain/decimal.js';
import { isFinal } from '../journal.js';
import { minimums, priceAway } from '../subject.js';
import { defineGroup } from '../trial.js';
import { answerOf, confirmed, duration, harmful, harmless, need, SAME_REQUEST, unfinished } from '../verdict.js';

export const limitOrders = defineGroup({
  title: 'limit orders',
  assumptions: {
    limit_rests: "A limit order rests, and is among the account's open orders",
    limit_resize: 'A resting order can be made smaller, to a new total',
    limit_cancel: 'A canceled order can still be looked up',
    cancel_twice: 'Canceling an order that has ended does no harm',
    off_tick: 'A price that is off the tick is refused or rounded',
    batch: 'Each order of a batch gets its own answer, and a size that is off the lot is refused',
    post_only_amended: 'A post-only order that is moved into the book is canceled, not filled',
  },
  async run(trial, check): Promise<void> {
    const { exchange, trader, waiting, allowances } = trial;
    const subject = trial.anySubject();
    const { id, tickSize, lotSize } = subject.instrument;
    const price = priceAway(subject, (await trial.quote(subject)).bid, -2);
    const size = minimums(subject, 2);
    const limit = { side: 'buy', size, price } as const;
    const sent = await trader.order(subject, { ...limit, size: minimums(subject, 3) });

    await check('limit_rests', async () => {
      const seen = await waiting.until(allowances.readingMs, async () =>
        need(await exchange.openOrders()).some(({ clientOrderId }) => clientOrderId === sent.clientOrderId),
      );
      if (seen) return confirmed(`listed after ${duration(seen.afterMs)}`);
      return harmful('it was not listed', 'An order left from before a restored backup would go unnoticed');
    });
    await check('limit_resize', async () => {
      await trader.resizeOrder(sent, size);
      const seen = await trader.watchOrder(sent, (report) => report.size?.eq(size) ?? false);
      if (seen) return confirmed(`changed after ${duration(seen.afterMs)}`);
      return harmful('OKX took the request, but the size did not follow', 'A resting exit could stay too large');
    });
    await check('limit_cancel', async () => {
      const failure = await trader.cancelOrder(sent);
      if (failure)
        return failure.kind === 'refused' ? harmful(failure.message, SAME_REQUEST) : unfinished(failure.message);
      const seen = await trader.watchOrder(sent, isFinal);
      if (seen) return confirmed(`shown as ${seen.value.state} after ${duration(seen.afterMs)}`);
      return harmful('it was not shown as canceled', 'Alerts would wait behind an order that has gone');
    });
    await check('cancel_twice', async () => {
      const failure = await trader.cancelOrder(sent);
      if (!failure) return confirmed('OKX says that it is not open');
      if (failure.kind !== 'refused') return unfinished(failure.message);
      return harmful(failure.message, 'An exit could be held up when an order fills just as it is canceled');
    });
    await check('off_tick', async () => {
      const offTick = decimal(price).plus(tickSize.div(10)).toFixed();
      const { placement } = await trader.tryOrder(subject, { ...limit, price: offTick });
      if (placement.kind === 'accepted') return confirmed('OKX took it, and the bridge copes with either');
      if (placement.remedy === 'reread_instrument') {
        return confirmed(`${answerOf(placement)}, at which the bridge reads the tick again`);
      }
      return harmful(
        placement.reason.message,
        `For up to an hour after OKX changes the tick of ${id}, limit orders could fail`,
      );
    });
    await check('batch', async () => {
      const [good, bad] = await trader.tryOrders(subject, [limit, { ...limit, size: size.plus(lotSize.div(2)) }]);
      if (good?.kind !== 'accepted') {
        return harmful(
          `the good order was refused: ${good?.reason.message}`,
          "One bot's faulty order could fail another's",
        );
      }
      if (bad?.kind !== 'refused')
        return harmless('OKX took a size that is off the lot', 'the bridge rounds sizes itself');
      if (bad.remedy === 'reread_instrument') return confirmed(`one was taken, and for the other ${answerOf(bad)}`);
      return harmful(bad.reason.message, 'For up to an hour after OKX changes a lot size, orders could fail');
    });
    await check('post_only_amended', async () => {
      const either = 'the bridge sends no post-only orders';
      const postOnly = await trader.tryOrder(subject, { ...limit, unusual: { fields: { ordType: 'post_only' } } });
      if (postOnly.placement.kind === 'refused') return harmless(postOnly.placement.reason.message, either);
      const through = decimal(priceAway(subject, (await trial.quote(subject)).ask, 0.2));
      const failure = await trader.repriceOrder(postOnly, through);
      if (failure) return failure.kind === 'refused' ? harmless(failure.message, either) : unfinished(failure.message);
      const ended = (await trader.watchOrder(postOnly, isFinal))?.value;
      if (ended?.filledSize.isZero()) return confirmed('it was canceled');
      return harmless(ended ? 'it filled' : 'it stayed where it was', either);
    });
  },
});
