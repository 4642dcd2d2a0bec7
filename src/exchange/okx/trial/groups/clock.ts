import { CODES } from '../../codes.js';
import { codeOf, hasCode } from '../../reply.js';
import { defineGroup, type Trial } from '../trial.js';
import { confirmed, harmful, harmless, need, type Verdict } from '../verdict.js';

/** Inside the 30 s that OKX's FAQ gives, with room for the trip. */
const WITHIN_S = 25;
const OUTSIDE_S = 90;

async function isTaken(trial: Trial, aheadS: number): Promise<boolean> {
  const { reply, outcome } = await trial.readWithWrongClock(aheadS * 1000);
  if (hasCode(reply, CODES.signedAtWrongTime)) return false;
  need(outcome);
  return true;
}

async function testWindow(trial: Trial, aheadS: number): Promise<Verdict> {
  const stamp = `a request stamped ${Math.abs(aheadS)} s ${aheadS > 0 ? 'ahead' : 'behind'}`;
  if (await isTaken(trial, aheadS)) return confirmed(`it took ${stamp}`);
  return harmless(`it refused ${stamp}`, "the bridge signs by OKX's clock, and measures it again when refused");
}

export const clock = defineGroup({
  title: 'the clock',
  assumptions: {
    clock_behind: 'OKX allows for a clock that is a little behind',
    clock_ahead: 'OKX allows for a clock that is a little ahead',
    clock_refusal: 'OKX says so when a clock is far off',
  },
  async run(trial, check): Promise<void> {
    await check('clock_behind', () => testWindow(trial, -WITHIN_S));
    await check('clock_ahead', () => testWindow(trial, WITHIN_S));
    await check('clock_refusal', async () => {
      const { reply, outcome } = await trial.readWithWrongClock(-OUTSIDE_S * 1000);
      const code = codeOf(reply);
      if (hasCode(reply, CODES.signedAtWrongTime)) return confirmed(`it answered ${code}`);
      if (outcome.ok)
        return harmless(`it took a request stamped ${OUTSIDE_S} s behind`, 'orders carry their own deadline');
      if (code === null) need(outcome);
      return harmful(
        `it answered ${code}`,
        "If this host's clock jumps, orders may fail for a minute: keep it in sync",
      );
    });
  },
});
