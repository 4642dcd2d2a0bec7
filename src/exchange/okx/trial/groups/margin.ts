import { minimums } from '../subject.js';
import { defineGroup } from '../trial.js';
import { confirmed, harmful, harmless, need, untested } from '../verdict.js';

export const margin = defineGroup({
  title: 'leverage and margin modes',
  assumptions: {
    leverage_set: 'Leverage can be set, and a new position has it',
    leverage_while_open: 'Leverage can be changed while a position is open',
    isolated: 'An order in isolated margin is taken',
    modes_apart: 'Cross and isolated positions in one contract are kept apart',
  },
  async run(trial, check): Promise<void> {
    const { exchange, trader, waiting, allowances } = trial;
    const contract = trial.subject('contract');
    const { id } = contract.instrument;
    const size = minimums(contract, 1);
    const before = need(await exchange.leverages([id], 'cross')).get(id);
    const other = before?.gte(2) ? before.minus(1) : before?.plus(1);
    const refusal = before && other ? await trader.setLeverage(contract, before, other) : null;
    await trader.fill(contract, { side: 'buy', size });

    await check('leverage_set', async () => {
      if (!other) return untested(`${id} has no single cross leverage, so it could not be put back`);
      if (refusal) return harmful(refusal.message, "An entry is rejected unless OKX already has the bot's leverage");
      const seen = await waiting.until(allowances.readingMs, async () =>
        (await trial.position(contract))?.leverage?.eq(other),
      );
      if (seen) return confirmed(`from ${before}x to ${other}x`);
      return harmful(
        `OKX took ${other}x, but the position does not show it`,
        'Entries would be sized at the wrong leverage',
      );
    });
    await check('leverage_while_open', async () => {
      if (!before || refusal) return untested('leverage could not be set at all');
      const failure = await trader.setLeverage(contract, before, before);
      if (!failure) return confirmed(`back to ${before}x`);
      return harmless(failure.message, "after you change a bot's leverage, its adds are rejected until it is flat");
    });

    const isolated = await trader.tryOrder(contract, {
      side: 'buy',
      size: minimums(contract, 2),
      marginMode: 'isolated',
    });
    const { placement } = isolated;
    await check('isolated', () => {
      if (placement.kind === 'accepted') return confirmed('in this account mode');
      if (placement.remedy === 'reread_balance') return untested(placement.reason.message);
      return harmless(placement.reason.message, 'only bots with marginMode: isolated need it');
    });
    await check('modes_apart', async () => {
      if (placement.kind !== 'accepted') return untested('no isolated position could be opened');
      const { filledSize } = await trader.finalReport(isolated);
      const seen = await waiting.until(allowances.readingMs, async () => {
        const [inCross, inIsolated] = [await trial.position(contract), await trial.position(contract, 'isolated')];
        return inCross?.signedSize.eq(size) && inIsolated?.signedSize.eq(filledSize);
      });
      if (seen) return confirmed('each has its own size');
      return harmful('they did not show as two positions', 'Give two bots that share a contract an account each');
    });
  },
});
