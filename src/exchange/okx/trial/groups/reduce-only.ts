import type { OrderPlan } from '../sender.js';
import { minimums, type Subject } from '../subject.js';
import { defineGroup, type Trial } from '../trial.js';
import { answerOf, confirmed, EndOfTest, harmful, untested, type Verdict } from '../verdict.js';

const OPENS = 'An exit could open a position. Do not trade contracts live in this account mode';
const NOT_PLANNED_AGAIN = 'An exit that races a stop would be reported as rejected, rather than planned again';

/** For a closing order that has nothing of its side to close. */
async function testPointless({ trader }: Trial, contract: Subject, plan: OrderPlan): Promise<Verdict> {
  const sent = await trader.tryOrder(contract, { ...plan, reduceOnly: true });
  const { placement } = sent;
  if (placement.kind === 'refused') {
    if (placement.remedy === 'reread_position') return confirmed(answerOf(placement));
    return harmful(placement.reason.message, NOT_PLANNED_AGAIN);
  }
  const { filledSize } = await trader.finalReport(sent);
  return filledSize.isZero()
    ? confirmed('OKX took it and canceled it, which does as well')
    : harmful('it traded', OPENS);
}

export const reduceOnly = defineGroup({
  title: 'orders that may only close',
  assumptions: {
    reduce_nothing: 'A closing order with no position to close does not trade',
    reduce_wrong_side: 'An order to close a short does not add to a long',
    reduce_too_much: 'A closing order that is larger than the position does not turn it round',
  },
  async run(trial, check): Promise<void> {
    const { trader } = trial;
    const contract = trial.subject('contract');
    const size = minimums(contract, 1);
    let isFlat = false;
    await check('reduce_nothing', async () => {
      const verdict = await testPointless(trial, contract, { side: 'sell', size });
      isFlat = verdict.status === 'confirmed' || trial.journal.orders.at(-1)?.placement?.kind === 'refused';
      return verdict;
    });
    if (!isFlat) throw new EndOfTest(untested('the test before it may have left a position'));
    await trader.fill(contract, { side: 'buy', size });

    await check('reduce_wrong_side', () => testPointless(trial, contract, { side: 'buy', size }));
    await check('reduce_too_much', async () => {
      const sent = await trader.tryOrder(contract, { side: 'sell', size: minimums(contract, 3), reduceOnly: true });
      const { placement } = sent;
      if (placement.kind === 'refused') {
        if (placement.remedy !== 'reread_position') return harmful(placement.reason.message, NOT_PLANNED_AGAIN);
        return confirmed(`${answerOf(placement)} and refused it whole. The bridge copes with that, or with trimming`);
      }
      const { filledSize } = await trader.finalReport(sent);
      if (filledSize.gt(minimums(contract, 2))) return harmful('it traded in full', OPENS);
      const seen = filledSize.isZero() ? 'OKX canceled it' : 'OKX trimmed it to the position';
      return confirmed(`${seen}. The bridge copes with that, or with a refusal`);
    });
  },
});
