import { minimums, priceAway } from '../subject.js';
import { defineGroup, type Trial } from '../trial.js';
import { answerOf, confirmed, harmful, need, type Verdict } from '../verdict.js';

const PAST_MS = 2000;
const TRADES_TWICE = 'An order that is held up on the way could trade after the bridge has sent another in its place';

async function testLateOrder(trial: Trial, isBatch: boolean): Promise<Verdict> {
  const { exchange, trader } = trial;
  const subject = trial.anySubject();
  const price = priceAway(subject, (await trial.quote(subject)).bid, -2);
  const unusual = { deadline: exchange.market.now() - PAST_MS, isBatch };
  const sent = await trader.tryOrder(subject, { side: 'buy', size: minimums(subject, 2), price, unusual });
  if (sent.placement.kind === 'accepted') return harmful('OKX took an order whose deadline had passed', TRADES_TWICE);
  if (need(await exchange.findOrder(subject.instrument.id, { clientOrderId: sent.clientOrderId }))) {
    sent.ended = null;
    return harmful('OKX refused the order, and placed it all the same', TRADES_TWICE);
  }
  const { reason } = sent.placement;
  if (reason.code === 'deadline_passed') return confirmed(`${answerOf(sent.placement)}, and no order was made`);
  return harmful(reason.message, 'An order that arrives late would be given up rather than sent again');
}

export const deadlines = defineGroup({
  title: 'deadlines',
  assumptions: {
    deadline: 'An order that arrives after its deadline (expTime) is dropped',
    batch_deadline: 'A batch of orders that arrives after its deadline is dropped',
  },
  async run(trial, check): Promise<void> {
    await check('deadline', () => testLateOrder(trial, false));
    await check('batch_deadline', () => testLateOrder(trial, true));
  },
});
