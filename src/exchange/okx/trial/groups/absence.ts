import type { Outcome } from '../../../../domain/market.js';
import { defineGroup } from '../trial.js';
import { answerOf, confirmed, harmful, need, type Verdict } from '../verdict.js';

const UNLISTED = 'NOSUCHCOIN-USDT-SWAP';

/** No answer at all proves nothing, but any answer other than "there is none" does. */
function judge(found: Outcome<unknown>, meaning: string): Verdict {
  if (found.ok)
    return found.value === null ? confirmed('it answered that there is none') : harmful('it found one', meaning);
  if (found.failure.code === 'okx_unreachable') need(found);
  return harmful(found.failure.message, meaning);
}

export const absence = defineGroup({
  title: 'what OKX says of things that do not exist',
  assumptions: {
    unknown_order: 'An order that was never placed is reported as not existing',
    unknown_stop: 'A stop that was never placed is reported as not existing',
    unknown_instrument_fills: 'Fills can be asked for on an instrument that OKX does not list',
  },
  async run(trial, check): Promise<void> {
    const { exchange, rest, journal } = trial;
    await check('unknown_order', async () =>
      judge(
        await exchange.findOrder(trial.anySubject().instrument.id, { clientOrderId: journal.newId() }),
        'After an order is lost on the way, its instrument would wait for ever',
      ),
    );
    await check('unknown_stop', async () =>
      judge(
        await exchange.findStop(trial.anySubject().instrument.id, journal.newId()),
        'A stop that is lost on the way would not be placed again',
      ),
    );
    await check('unknown_instrument_fills', async () => {
      const direct = await rest.read('privateGetTradeFills', { instType: 'SWAP', instId: UNLISTED }, (rows) => rows);
      const seen = direct.ok ? 'it answered with a list' : answerOf({ reason: direct.failure });
      const fills = await exchange.fills(exchange.market.now() - 60_000, UNLISTED);
      if (fills.ok) return confirmed(`${seen}, and the bridge copes with a list or a refusal`);
      if (fills.failure.code === 'okx_unreachable') need(fills);
      return harmful(fills.failure.message, 'The last trade of a contract that OKX delists might not be booked');
    });
  },
});
