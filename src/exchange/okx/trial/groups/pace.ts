import { limitOf } from '../../endpoints.js';
import { defineGroup } from '../trial.js';
import { confirmed, harmless, need, untested } from '../verdict.js';

const DAY_MS = 24 * 3_600_000;

export const pace = defineGroup({
  title: 'rate limits and public data',
  assumptions: {
    rate_limit: "OKX takes requests as fast as the bridge's limits let them go",
    funding_rates: 'Past funding rates and prices can be read, which a dry run pays funding by',
  },
  async run(trial, check): Promise<void> {
    await check('rate_limit', async () => {
      // One more than fits, so that the last goes the moment the bridge thinks there is room again.
      const { limit } = limitOf('privateGetAccountBills');
      const reads = await Promise.all(
        Array.from({ length: limit + 1 }, (_, index) =>
          trial.rest.read('privateGetAccountBills', { limit: String(index + 1) }, () => null),
        ),
      );
      const refused = reads.filter((read) => !read.ok && read.failure.code === 'okx_rate_limited').length;
      if (refused > 0) {
        const why = 'the bridge sends a refused request again. Another program may be using this account';
        return harmless(`it refused ${refused} of ${reads.length} reads as too fast`, why);
      }
      for (const read of reads) need(read);
      return confirmed(`it took ${reads.length} reads at full pace, whether its window is fixed or sliding`);
    });
    await check('funding_rates', async () => {
      const { market } = trial.exchange;
      const { id } = trial.subject('contract').instrument;
      const rates = market.fundingRates
        ? need(await market.fundingRates(id, market.now() - DAY_MS / 2, market.now()))
        : [];
      if (rates.length === 0) return untested(`OKX lists no funding for ${id} in the last 12 hours`);
      return confirmed(`${rates.length} in the last 12 hours`);
    });
  },
});
