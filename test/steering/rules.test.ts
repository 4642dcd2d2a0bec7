import { expect, test } from 'vitest';
import { createIntentReader } from '../../src/alert/intent.js';
import { decimal } from '../../src/domain/decimal.js';
import { instrumentName } from '../../src/domain/instrument.js';
import type { Bot, Schedule } from '../../src/domain/settings.js';
import { botBlock } from '../../src/planning/controls/bot-block.js';
import { nextOpening } from '../../src/planning/controls/next-opening.js';
import { BTC, ETH } from '../support/alerts.js';

const newYork = (start: string, end: string, day: string, rest = {}) =>
  ({
    timezone: 'America/New_York',
    rules: [{ start, end, days: [day] }],
    exceptOnce: [],
    exceptYearly: [],
    ...rest,
  }) as Schedule;

test.each<[string, Schedule, string, string | null]>([
  ['later that day', newYork('09:30', '16:00', 'fri'), '2027-03-12T10:00Z', '2027-03-12T14:30Z'],
  ['next week, in summer time', newYork('09:30', '16:00', 'fri'), '2027-03-12T21:00Z', '2027-03-19T13:30Z'],
  ['on the evening before its day', newYork('22:00', '06:00', 'mon'), '2027-01-08T12:00Z', '2027-01-11T03:00Z'],
  ['when the clocks skip its start', newYork('02:30', '05:00', 'sun'), '2027-03-14T05:00Z', '2027-03-14T07:00Z'],
  ['again in an hour that repeats', newYork('01:15', '01:30', 'sun'), '2027-11-07T05:45Z', '2027-11-07T06:15Z'],
  [
    'at midnight after an exception',
    newYork('22:00', '06:00', 'mon', { exceptOnce: ['2027-01-10'] }),
    '2027-01-08T12:00Z',
    '2027-01-11T05:00Z',
  ],
  [
    'with only exceptions',
    newYork('', '', '', { rules: [], exceptYearly: ['12-25'] }),
    '2027-12-25T12:00Z',
    '2027-12-26T05:00Z',
  ],
  ['never', newYork('', '', '', { rules: [{ start: '09:00', end: '10:00', days: [] }] }), '2027-01-08T12:00Z', null],
])('a schedule opens %s', (_what, schedule, now, opening) => {
  expect(nextOpening(schedule, Date.parse(now))).toBe(opening && Date.parse(opening));
});

test("a pause comes before the schedule, and that before the day's loss", () => {
  const bot = { name: 'trend', schedule: newYork('09:30', '16:00', 'fri'), risk: { maxDailyLoss: decimal(50) } } as Bot;
  const state = {
    isPaused: true,
    name: instrumentName(BTC),
    dayProfit: decimal(-50),
    now: Date.parse('2027-03-12T10:00Z'),
  };
  const message = expect.stringMatching(/paused.*has lost 50.00 USDT today/);
  expect(botBlock(bot, state)).toEqual({ code: 'paused', message, until: null });
  expect(botBlock(bot, { ...state, isPaused: false, dayProfit: decimal(0) })).toEqual({
    code: 'outside_schedule',
    message: "the bot's schedule allows no entry until Fri 12 Mar 09:30 (America/New_York)",
    until: Date.parse('2027-03-12T14:30Z'),
  });
  const open = { ...state, isPaused: false, now: Date.parse('2027-03-12T15:00Z') };
  const always = { ...bot, schedule: null };
  expect(botBlock(always, open)).toMatchObject({ code: 'risk_limit', until: Date.parse('2027-03-13T00:00Z') });
  // The schedule is shut at midnight, and opens next on the Friday after.
  for (const now of [state.now, open.now])
    expect(botBlock(bot, { ...open, now })).toMatchObject({
      code: 'risk_limit',
      until: Date.parse('2027-03-19T13:30Z'),
    });
  expect(botBlock(bot, { ...open, dayProfit: decimal('-49.99') })).toBeNull();
});

const bots = [
  { name: 'one', instruments: [BTC], aliases: new Map() },
  { name: 'two', instruments: [BTC, ETH], aliases: new Map() },
] as Bot[];

test.each([
  ['{“action”: “EXIT_LONG”, “instrument”: “OKX:ETHUSDT.P”}', [`two ${ETH} exit long`]],
  ['action=close_short&instrument=ethusdt', [`two ${ETH} exit short`]],
  ['"{\\"action\\":\\"ENTER_SHORT\\",\\"instrument\\":\\"ETH-USDT-SWAP\\"', [`two ${ETH} enter short`]],
  [
    '{"action": "sell", "prevMarketPosition": "flat", "instrument": "ETHUSDT.P", "amount": 1,5}',
    [`two ${ETH} exit long`],
  ],
  [
    '{"action": "{{strategy.order.action}}", "market_position": "flat", "instrument": "{{ticker}}"}',
    [`one ${BTC} flat long`],
  ],
  ['{"action": "EXIT_LONG", "instrument": "SOLUSDT.P"}', []],
  ['{"action": "hold", "instrument": "BTCUSDT.P"}', []],
])('%s was meant as %j', (text, meant) => {
  const intents = createIntentReader(bots, String)(text, ['one', 'two']);
  expect(intents.map(({ bot, instrument, move }) => `${bot.name} ${instrument} ${move.kind} ${move.side}`)).toEqual(
    meant,
  );
});
