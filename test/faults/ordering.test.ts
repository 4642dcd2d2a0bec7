import { expect } from 'vitest';
import { BTC, SPOT } from '../support/alerts.js';
import { heldReply, injectOnOrder } from '../support/faults.js';
import { test } from './fixture.js';

/** Longer than any test, so that a wait which ends was ended by an alert. */
const PATIENT = { bot: { reorderWindowMs: 30_000 } };

test.concurrent('an alert that is delivered many times at once trades once', async ({ start }) => {
  const service = await start();
  const alert = service.universal('ENTER_LONG');
  const answers = await Promise.all(Array.from({ length: 20 }, () => service.post(alert)));

  expect(answers.map(({ status }) => status).sort()).toEqual([...Array(19).fill(200), 202]);
  expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
  await service.settled(answers[0]?.body.id ?? '');
  await service.expectFills(['buy 1']);
});

test.concurrent('alerts for one instrument wait for the one before them', async ({ start }) => {
  const service = await start({ withoutStreams: true });
  const { until, release } = heldReply();
  injectOnOrder(service, { until });
  await service.accept(service.universal('ENTER_LONG', { amount: '4' }));
  await service.accept(service.universal('EXIT_LONG', { amount: '50' }));
  await service.accept(service.universal('ENTER_SHORT', { amount: '3' }));
  const last = await service.accept(service.universal('EXIT_SHORT'));
  release();

  await service.settled(last);
  await service.expectFills(['buy 4', 'sell 2', 'sell 2', 'sell 3', 'buy 3']);
});

test.concurrent('swapped alerts of one bar are put back in order, even across a restart', async ({ start }) => {
  const service = await start(PATIENT);
  await service.trade(service.strategy('flat', 'long'));
  const close = service.strategy('long', 'flat');
  const reopen = await service.accept(service.strategy('flat', 'long', { timestamp: close.timestamp, amount: '0.02' }));
  await service.untilEvent('execution_waiting', /an alert that should come first/);
  await service.restart('SIGTERM');
  await service.accept(close);

  expect(await service.settled(reopen)).toMatchObject({ status: 'filled', warnings: [] });
  await service.expectFills(['buy 1', 'sell 1', 'buy 2']);
});

test.concurrent('an alert whose forerunner never comes trades with a warning', async ({ start }) => {
  const service = await start({ bot: { reorderWindowMs: 300 } });
  const { status, warnings } = await service.trade(service.strategy('long', 'short'));
  expect(status).toBe('filled');
  expect(warnings.map(({ code }) => code)).toContain('out_of_step');
  await service.expectFills(['sell 1']);
});

test.concurrent('an entry that arrives after its own exit is superseded, even across a restart', async ({ start }) => {
  const service = await start();
  const entry = service.universal('ENTER_LONG', { maxLag: '600' });
  expect((await service.trade(service.universal('EXIT_LONG'))).reason?.code).toBe('no_position');
  await service.restart('SIGTERM');

  expect(await service.trade(entry)).toMatchObject({ status: 'skipped', reason: { code: 'superseded' } });
  await service.expectFills([]);
});

test.concurrent('a late exit leaves a newer position open', async ({ start }) => {
  const service = await start();
  const exit = service.universal('EXIT_LONG');
  await service.trade(service.universal('ENTER_LONG'));

  expect(await service.trade(exit)).toMatchObject({ status: 'skipped', reason: { code: 'superseded' } });
  expect(service.exchange.position(BTC)).toBe('1');
});

test.concurrent('an overtaken reversal still closes the older position', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  const reversal = service.universal('ENTER_SHORT');
  await service.trade(service.universal('EXIT_SHORT'));

  expect(await service.trade(reversal)).toMatchObject({ status: 'partial', reason: { code: 'superseded' } });
  await service.expectFills(['buy 1', 'sell 1']);
});

const sized = (amount: string, before: string, after: string) => ({
  investmentType: 'base',
  amount,
  prevMarketPositionSize: before,
  marketPositionSize: after,
});

test.concurrent('a target that overtakes an add waits for it, even across a restart', async ({ start }) => {
  const service = await start(PATIENT);
  await service.trade(service.strategy('flat', 'long', sized('0.02', '0', '0.02')));
  const add = service.strategy('long', 'long', sized('0.02', '0.02', '0.04'));
  const target = await service.accept({ ...add, action: 'sell', ...sized('0.03', '0.04', '0.01') });
  await service.untilEvent('execution_waiting', /starts from long 0.04, but the strategy was last long 0.02/);
  await service.restart('SIGTERM');
  await service.accept(add);

  expect(await service.settled(target)).toMatchObject({ status: 'filled', warnings: [] });
  await service.expectFills(['buy 2', 'buy 2', 'sell 3']);
});

test.concurrent('a strategy that sends only ENTER alerts is followed by its position fields', async ({ start }) => {
  const service = await start(PATIENT);
  const order = (action: string, from: 'flat' | 'long' | 'short', to: typeof from, amount: string) =>
    service.strategy(from, to, { action, amount });
  await service.trade(order('ENTER_LONG', 'flat', 'long', '0.05'));
  const target = order('ENTER_SHORT', 'long', 'long', '0.02');
  expect((await service.check(target)).orders).toMatchObject([{ purpose: 'exit', size: '2', reduceOnly: true }]);
  await service.trade(target);
  await service.restart('SIGTERM');
  await service.trade(order('ENTER_SHORT', 'long', 'short', '0.04'));

  expect(await service.trade(order('ENTER_LONG', 'short', 'flat', '0.01'))).toMatchObject({ warnings: [] });
  await service.expectFills(['buy 5', 'sell 2', 'sell 3', 'sell 1', 'buy 1']);
});

test.concurrent('on spot, an ENTER_SHORT that closes the long is a plain sale', async ({ start }) => {
  const service = await start({ bot: { instruments: [SPOT] } });
  await service.trade(service.strategy('flat', 'long', { action: 'ENTER_LONG', instrument: SPOT }));
  const sale = await service.trade(service.strategy('long', 'flat', { action: 'ENTER_SHORT', instrument: SPOT }));
  expect(sale).toMatchObject({ status: 'filled', reason: null, orders: [{ purpose: 'exit', side: 'sell' }] });
});
