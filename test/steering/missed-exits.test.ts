import { describe, expect, test } from 'vitest';
import { type Day, startDay } from '../bad-days/day.js';
import { type AlertFields, BTC, ETH, SIGNAL_TOKEN } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';

const MISSED = [`missed_exit ${BTC}`];
const TWO_MINUTES = 120_000;

/** Gives the refusal's code, or else what became of the alert. */
async function post(day: Day, alert: AlertFields | string, { isDemoPath = false, forMs = 500 } = {}) {
  const body = Buffer.from(typeof alert === 'string' ? alert : JSON.stringify(alert));
  const receipt = await day.ask((engine) => engine.receive({ body, isDemoPath, source: null }));
  await day.wait(forMs);
  return receipt.status === 'refused' ? receipt.refusal.code : receipt.status;
}

async function postLate(day: Day, alert: AlertFields) {
  await day.wait(TWO_MINUTES);
  return post(day, alert);
}

async function holdingLong() {
  const day = await startDay({ bot: { instruments: [BTC, ETH] } });
  await day.trade('ENTER_LONG', { amount: '2' });
  return day;
}

describe('a refused alert that would have closed or reduced the position', () => {
  test.each<[string, string, (day: Day) => Promise<string>]>([
    ['a late exit', 'stale', (day) => postLate(day, day.universal('EXIT_LONG'))],
    ['a late reversal', 'stale', (day) => postLate(day, day.strategy('long', 'short'))],
    ['a late move to flat from the other side', 'stale', (day) => postLate(day, day.strategy('short', 'flat'))],
    [
      'one from the future',
      'future_timestamp',
      (day) => post(day, day.universal('EXIT_LONG', { timestamp: day.now() + TWO_MINUTES })),
    ],
    [
      'one on the demo path',
      'live_bot_on_demo_path',
      (day) => post(day, day.universal('EXIT_LONG'), { isDemoPath: true }),
    ],
    ['one with a bad amount', 'invalid_alert', (day) => post(day, day.universal('EXIT_LONG', { amount: '1,5' }))],
    [
      'one with no timestamp',
      'invalid_alert',
      (day) => post(day, day.strategy('long', 'flat', { timestamp: '{{timenow}}' })),
    ],
    [
      'one that is not JSON',
      'invalid_alert',
      (day) => post(day, JSON.stringify(day.universal('EXIT_LONG')).slice(0, -3)),
    ],
  ])('%s is a problem, found under its bot, and the account stays ready', async (_what, code, refuse) => {
    const day = await holdingLong();
    expect(await refuse(day)).toBe(code);
    const { accounts } = await day.status();
    expect(accounts).toMatchObject([
      { ready: true, problems: [{ code: 'missed_exit', bot: 'trend', instrument: BTC }] },
    ]);
    const [{ alertId }] = await day.eventsOf('problem');
    expect(await day.alert(alertId)).toMatchObject({ bots: ['trend'], instrument: BTC, refusal: { code } });
  });

  test('is told once, keeps its time through a restart and a partial exit, and ends with the position', async () => {
    const day = await holdingLong();
    await postLate(day, day.universal('EXIT_LONG'));
    const [first] = await day.problems();
    await postLate(day, day.universal('ENTER_SHORT'));
    await day.restart();
    await postLate(day, day.universal('EXIT_LONG'));
    expect(await day.trade('EXIT_LONG', { amount: '50' })).toBe('filled');
    expect(await day.problems()).toEqual([first]);
    expect(await day.told()).toEqual([expect.stringContaining(`run "close trend ${BTC}"`)]);

    expect(await day.trade('ENTER_SHORT')).toBe('filled');
    expect(await day.standing()).toEqual([]);
    await day.trade('ENTER_LONG');
    await day.restart();
    expect(await day.standing()).toEqual([]);
  });

  test('is listed after a restart at which OKX cannot be reached', async () => {
    const day = await holdingLong();
    await postLate(day, day.universal('EXIT_LONG'));
    await day.whileDown(() => day.inject('GET account/config', { answer: 'connection refused' }, 1000));
    expect((await day.status()).accounts[0].ready).toBe(false);
    expect(await day.standing()).toContain(MISSED[0]);
  });

  test('counts where the entry before it had not filled yet', async () => {
    const day = await startDay();
    day.inject('POST trade/order', { arriveAfterMs: 1500 });
    await day.send('ENTER_LONG');
    await post(day, day.universal('EXIT_LONG', { amount: 'all' }));
    expect(await day.standing()).toEqual([]);
    await day.wait(2000);
    expect(await day.standing()).toEqual(MISSED);
  });

  test('stands while some of the position does, even if that alert is sent again and trades', async () => {
    const day = await holdingLong();
    const half = day.universal('EXIT_LONG', { amount: '50' });
    await post(day, half, { isDemoPath: true });
    expect(await day.standing()).toEqual(MISSED);
    expect(await post(day, half)).toBe('accepted');
    expect([await day.held(), await day.standing()]).toEqual([['long 1'], MISSED]);
  });

  test('counts where a harmless one is refused in the same millisecond', async () => {
    const day = await startDay();
    const fromBefore = day.universal('EXIT_LONG', { amount: '?' });
    await day.trade('ENTER_LONG');
    const deliveries = [fromBefore, day.universal('EXIT_LONG', { amount: '?' })].map((alert) => ({
      body: Buffer.from(JSON.stringify(alert)),
      isDemoPath: false,
      source: null,
    }));
    await day.ask((engine) => Promise.all(deliveries.map(engine.receive)));
    await day.wait(1000);
    expect([await day.standing(), await day.rowCount('flattens')]).toEqual([MISSED, 0]);
  });

  test('is noticed in a flood that has used up the refusal log, and the flood stores nothing more', async () => {
    const day = await holdingLong();
    const rows = async () => ({
      events: await day.rowCount('events'),
      alerts: await day.rowCount('alerts'),
      flattens: await day.rowCount('flattens'),
    });
    const flood = async (action: 'ENTER_LONG' | 'EXIT_LONG') => {
      for (let count = 0; count < 520; count++) await post(day, day.universal(action, { amount: '?' }), { forMs: 1 });
      await day.wait(500);
    };
    await flood('ENTER_LONG');
    const before = await rows();
    await flood('EXIT_LONG');
    expect(await day.standing()).toEqual(MISSED);
    expect(await day.eventsOf('problem')).toHaveLength(1);
    // The log's allowance has room for one more refusal every seven seconds.
    const after = await rows();
    expect(after.flattens).toBe(0);
    expect(after.alerts - before.alerts).toBeLessThan(3);
    expect(after.events - before.events).toBeLessThan(5);
  });
});

test('no other refused or repeated alert is a problem', async () => {
  const day = await startDay({ bot: { instruments: [BTC, ETH] } });
  const fromBefore = day.universal('EXIT_LONG');
  await day.trade('ENTER_LONG', { amount: '2' });
  const half = day.universal('EXIT_LONG', { amount: '50' });
  await post(day, half);
  const harmless = [
    fromBefore,
    half,
    { ...fromBefore, amount: '?' },
    day.universal('EXIT_SHORT'),
    day.universal('ENTER_LONG'),
    day.universal('EXIT_LONG', { instrument: ETH }),
    day.universal('EXIT_LONG', { instrument: 'SOLUSDT.P' }),
    day.universal('EXIT_LONG', { signalToken: `${SIGNAL_TOKEN}-old` }),
  ];
  await day.wait(TWO_MINUTES);
  for (const alert of harmless) expect(await post(day, alert)).not.toBe('accepted');
  await post(day, half, { isDemoPath: true });
  expect([await day.held(), await day.standing(), await day.told()]).toEqual([['long 1'], [], []]);
});

test('of two bots that share a token, only the one for which the exit was too late has missed it', async () => {
  const paper = { mode: 'dry-run', marketData: 'builtin' };
  const bot = { signalToken: SIGNAL_TOKEN, instruments: [BTC] };
  const bots = { strict: { ...bot, account: 'one' }, lenient: { ...bot, account: 'two', lateExits: 'execute' } };
  const service = await startForTest({ extra: { accounts: { one: paper, two: paper }, bots } });
  const stamped = (ageMs: number) => ({ price: '50000', timestamp: new Date(Date.now() - ageMs).toISOString() });
  await service.trade(service.universal('ENTER_LONG', { ...stamped(2 * TWO_MINUTES), maxLag: 600 }));
  await service.trade(service.universal('EXIT_LONG', stamped(TWO_MINUTES)));
  const problems = async () => (await service.status()).accounts.flatMap((account) => account.problems);
  await service.eventually(
    async () => (await problems()).map(({ code, bot }) => `${code} ${bot}`),
    ['missed_exit strict'],
  );
});
