import { expect, test } from 'vitest';
import { alertStory } from '../../src/cli/alert-story.js';
import { timelineOf } from '../../src/domain/alert-timeline.js';
import { fateText, stopEndText } from '../../src/domain/position-fate.js';
import { BTC, ETH, limit } from '../support/alerts.js';
import { type Day, ETH_SPOT, ONE_ETH, startDay } from './day.js';

const HOUR_MS = 3_600_000;
const STOPPED = { stopLoss: { percent: 2 } };

async function traded(day: Day, ...alert: Parameters<Day['send']>): Promise<string> {
  const id = await day.send(...alert);
  await day.wait(1000);
  return id;
}

const fatesOf = async (day: Day, id: string) => (await day.execution(id)).positions.map(fateText);

async function stopEndsOf(day: Day, id: string) {
  const execution = await day.execution(id);
  return execution.orders.flatMap((order) => stopEndText(order, execution) ?? []);
}

async function move(day: Day, ...prices: string[]) {
  for (const price of prices) {
    day.exchange.setPrice(BTC, price);
    await day.wait(20_000);
  }
}

test('an entry, its add and a part exit all tell of the stop-out, while it is recent and once it is final', async () => {
  const day = await startDay({ bot: STOPPED });
  const entry = await traded(day, 'ENTER_LONG', { amount: '2' });
  const add = await traded(day, 'ENTER_LONG', { amount: '2' });
  await move(day, '50500');
  const half = await traded(day, 'EXIT_LONG', { amount: '50' });
  expect(await fatesOf(day, entry)).toEqual(['The long is still open']);
  await move(day, '48900');
  const next = await traded(day, 'ENTER_LONG');

  for (const waitMs of [0, 600_000]) {
    await day.wait(waitMs);
    expect(await fatesOf(day, entry)).toEqual(['The long was stopped out at 48,900']);
    expect(await fatesOf(day, add)).toEqual(['The long was stopped out at 48,900']);
    expect(await fatesOf(day, half)).toEqual(['The rest of the long was stopped out at 48,900']);
    expect(await fatesOf(day, next)).toEqual(['The long is still open']);
  }
  const [trade] = await day.closedTrades();
  expect((await day.execution(entry)).positions[0]?.trade).toMatchObject({ id: trade?.id, profit: trade?.profit });
  expect(await stopEndsOf(day, entry)).toEqual(['replaced: the position changed']);
  const story = alertStory(await day.alert(entry)).join('\n');
  expect(story).toMatch(
    /Outcome.*The long was stopped out at 48,900 on .* UTC\. The whole trade came to -13\.99 USDT\./s,
  );
  expect(story.slice(story.indexOf('Outcome'))).not.toContain('canceled');
});

const GONE = 'no longer needed: the position closed';

test.each<[string, object, (day: Day) => unknown, string[]]>([
  [
    'closed by its take-profit at 51,100',
    { takeProfit: { percent: 2 } },
    (day) => move(day, '51100'),
    ['no longer needed: the take-profit fired'],
  ],
  [
    'closed by its trailing stop at 51,000',
    { trailingStop: { percent: 1 } },
    (day) => move(day, '52000', '51000'),
    [GONE],
  ],
  ['liquidated at 50,000', {}, (day) => day.exchange.liquidate(BTC), [GONE]],
  ['closed by you at 50,000', {}, (day) => day.flatten(), [GONE]],
  ['closed by a later alert', {}, (day) => day.send('EXIT_LONG'), [GONE]],
])('an entry tells that its position was %s', async (ending, bot, act, stopEnds) => {
  const day = await startDay({ bot: { ...STOPPED, ...bot } });
  const entry = await traded(day, 'ENTER_LONG');
  await act(day);
  await day.wait(60_000);
  expect(await fatesOf(day, entry)).toEqual([`The long was ${ending}`]);
  expect(await stopEndsOf(day, entry)).toEqual(stopEnds);
});

test('trades that follow within moments, on other instruments or of a reversal, are told apart', async () => {
  const day = await startDay({ bot: { instruments: [BTC, ETH, ETH_SPOT] } });
  const spot = await day.send('ENTER_LONG', ONE_ETH);
  const ether = await day.send('ENTER_LONG', { instrument: ETH });
  const ids = [];
  for (const action of ['ENTER_LONG', 'EXIT_LONG', 'ENTER_LONG', 'ENTER_SHORT'] as const)
    ids.push(await day.send(action));
  await day.wait(10_000);
  await traded(day, 'EXIT_LONG', { instrument: ETH_SPOT });
  const [first, second, third] = (await day.closedTrades()).map(({ id }) => id);
  const tradesOf = async (id: string) =>
    (await day.execution(id)).positions.map(({ trade, state }) => trade?.id ?? state);
  expect(await Promise.all([...ids, ether, spot].map(tradesOf))).toEqual([
    [first],
    [first],
    [second],
    [second, 'open'],
    ['open'],
    [third],
  ]);
});

test('a resting add that fills after the stop-out is of the next position', async () => {
  const day = await startDay({ bot: STOPPED });
  const entry = await traded(day, 'ENTER_LONG');
  const filledInTime = await traded(day, 'ENTER_LONG', limit('1'));
  await move(day, '49400');
  const tooLate = await traded(day, 'ENTER_LONG', limit('5'));
  day.delayPushes(5000, () => true);
  day.exchange.setPrice(BTC, '48000');
  await day.wait(5);
  day.exchange.setPrice(BTC, '46900');
  await day.wait(30_000);
  expect(await fatesOf(day, entry)).toEqual(['The long was stopped out at 48,000']);
  expect(await fatesOf(day, filledInTime)).toEqual(['The long was stopped out at 48,000']);
  expect(await fatesOf(day, tooLate)).toEqual(['The long is still open']);
});

test('a stop that fires while the bridge is down has its own time, and says when it was learned of', async () => {
  const day = await startDay({ bot: STOPPED });
  const entry = await traded(day, 'ENTER_LONG');
  await day.wait(120_000);
  const firedAt = new Date(day.now()).toISOString();
  await day.whileDown(() => day.exchange.setPrice(BTC, '48900'), 10 * HOUR_MS);
  await day.wait(30_000);
  const alert = await day.alert(entry);
  const later = timelineOf(alert).filter(({ offsetMs }) => offsetMs === null);
  expect(later.slice(0, 2).map(({ event, at }) => [event?.type, at])).toEqual([
    ['outside_fill', firedAt],
    ['trade_closed', firedAt],
  ]);
  const story = alertStory(alert).join('\n');
  expect(story).toContain(`${firedAt.slice(11, 19)} UTC  `);
  expect(story).toMatch(/\+\d+ ms.*the bridge learned of it on/s);
  expect(story).not.toMatch(/\+[\d.]+ h/);
});

test('so has a limit order that fills while the bridge is down', async () => {
  const day = await startDay();
  const entry = await traded(day, 'ENTER_LONG', limit('1'));
  await day.wait(120_000);
  const filledAt = new Date(day.now()).toISOString();
  await day.whileDown(() => day.exchange.setPrice(BTC, '49400'), HOUR_MS);
  const later = timelineOf(await day.alert(entry)).filter(({ offsetMs }) => offsetMs === null);
  expect(later.map(({ event, at }) => [event?.type, at])).toEqual([
    ['order_filled', filledAt],
    ['execution_ended', filledAt],
  ]);
});
