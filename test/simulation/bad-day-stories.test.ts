/** Faults that the seeds once found on OKX's bad days. The witnesses do not follow a relisting, so these run without them. */
import { expect, test } from 'vitest';
import { type Day, ETH_SPOT, ONE_ETH, startDay } from '../bad-days/day.js';
import { BTC, limit } from '../support/alerts.js';

const NOTICED_MS = 40_000;

test("the delivery of the user's position in the other margin mode is not the bot's", async () => {
  const day = await startDay({ bot: { marginMode: 'isolated' } });
  day.exchange.tradeByHand(BTC, 'buy', '1');
  await day.trade('ENTER_SHORT', { amount: '1' }, 20_000);
  day.exchange.delist(BTC, 'fill');
  await day.wait(NOTICED_MS);

  expect(await day.trades()).toEqual(['short 1 by delivery: -0.5']);
  expect(await day.standing()).toEqual([`unknown_instrument ${BTC}`]);
});

test('a delisting whose bill is listed late is booked from that bill', async () => {
  const day = await startDay({ okx: { listLagMs: 6000 } });
  await day.trade('ENTER_LONG', { amount: '2' }, 20_000);
  await day.whileDown(() => {
    day.exchange.setPrice(BTC, '51000');
    day.exchange.delist(BTC, 'bill');
  });
  await day.wait(NOTICED_MS);

  expect(await day.trades()).toEqual(['long 2 by delivery: 18.99']);
  expect(await day.standing()).toEqual([`unknown_instrument ${BTC}`]);
});

/** Once the bot's short has gone, the fills would also add up if the user had held two contracts more at the takeover. */
async function reverseUsersShortTwice(heldMs = 30_000): Promise<Day> {
  const day = await startDay();
  day.exchange.tradeByHand(BTC, 'sell', '2');
  await day.wait(2000);
  await day.trade('ENTER_LONG', { amount: '2' }, 10_000);
  await day.trade('ENTER_SHORT', { amount: '2' }, heldMs);
  return day;
}

test.each([11_000, 30_000])('a rename after %i ms is not explained away by an earlier takeover', async (heldMs) => {
  const day = await reverseUsersShortTwice(heldMs);
  const before = await day.trades();
  day.exchange.rescale(BTC, 1, { to: 'XBT-USDT-SWAP' });
  await day.wait(NOTICED_MS);

  expect(await day.trades()).toEqual([...before, 'short 2 by manual: -0.5']);
  expect(await day.standing()).toContain(`position_changed ${BTC}`);
});

test('nor is a delisting while the bridge is down', async () => {
  const day = await reverseUsersShortTwice();
  const before = await day.trades();
  await day.whileDown(() => day.exchange.delist(BTC, 'bill'));
  await day.wait(NOTICED_MS);

  expect(await day.trades()).toEqual([...before, 'short 2 by delivery: -1']);
});

test("the user's trade in the other margin mode does not become the bot's once the contract is delisted", async () => {
  const day = await startDay();
  await day.trade('ENTER_LONG', { amount: '2' });
  day.exchange.tradeByHand(BTC, 'buy', '1', { tdMode: 'isolated' });
  await day.wait(20_000);
  await day.whileDown(() => day.exchange.delist(BTC, 'bill'));
  await day.wait(NOTICED_MS);

  expect(await day.trades()).toEqual(['long 2 by delivery: -1']);
});

test('an exit waits for the coins of its canceled stop, although the balance shows none', async () => {
  const okx = { balances: { USDT: '10000' }, freeLagMs: 3000 };
  const day = await startDay({ okx, bot: { instruments: [ETH_SPOT], stopLoss: { percent: 2 } } });
  await day.trade('ENTER_LONG', ONE_ETH, 20_000);
  const mend = day.exchange.misreportBalance('ETH', '0');
  const id = await day.send('EXIT_LONG', { instrument: ETH_SPOT });
  await day.wait(4000);
  mend();
  await day.wait(5000);

  expect([await day.outcome(id), await day.held()]).toEqual(['filled', []]);
});

test('an attached stop that fires before it was ever read is known by its exchange id alone', async () => {
  const day = await startDay({ okx: { missingStopId: 'algoClOrdId' }, bot: { stopLoss: { percent: 2 } } });
  await day.trade('ENTER_LONG', { amount: '2', ...limit('0.5') });
  await day.whileDown(() => {
    day.exchange.setPrice(BTC, '49700');
    day.exchange.setPrice(BTC, '48000');
  });
  await day.wait(NOTICED_MS);

  expect(await day.closedTrades()).toMatchObject([{ size: '2', closedBy: 'stop_loss' }]);
});
