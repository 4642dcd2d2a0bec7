import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { createPaperVenue } from '../../src/exchange/paper/venue.js';
import { BTC, startRig, unwrap } from '../okx/rig.js';

const HOUR = 3_600_000;

test("paper pays OKX's rate at that minute's price, with public requests only", async () => {
  const { okx, clock, market, account, order } = await startRig();
  const venue = createPaperVenue({ account: { ...account, paperBalance: { USDT: decimal(10000) } }, market, clock });
  const paper = venue.open({ entries: new Map(), put() {} });
  unwrap(await paper.connect());
  await paper.placeOrder(order({ size: '10' }));
  const fundingTime = market.now() + 8 * HOUR;
  okx.account.setFundingRate(BTC, fundingTime, '0.0001');
  okx.account.setCandle(BTC, fundingTime, '60000');
  clock.advance(9 * HOUR);

  const payments = unwrap(await paper.payments(0));
  expect(payments.map(({ kind, at, amount }) => [kind, at, String(amount)])).toEqual([
    ['funding', fundingTime, '-0.6'],
  ]);
  expect(String(unwrap(await paper.balance()).currencies.get('USDT')?.total)).toBe('9996.9');
  expect(okx.requests.filter(({ headers }) => 'ok-access-key' in headers)).toEqual([]);
});
