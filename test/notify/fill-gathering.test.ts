import { expect, test, vi } from 'vitest';
import type { EventType, EventView } from '../../src/domain/audit.js';
import type { Fact } from '../../src/domain/fact.js';
import type { Log } from '../../src/domain/log.js';
import type { Bot } from '../../src/domain/settings.js';
import { logEvent } from '../../src/engine/event-log.js';
import { RecordKeeper } from '../../src/engine/fills/keeper.js';
import type { Note } from '../../src/engine/note.js';
import { noticeOfEvent } from '../../src/notify/event-notices.js';
import { createFillGathering } from '../../src/notify/fill-gathering.js';
import type { Notice } from '../../src/notify/notice.js';
import { lineOf } from '../../src/notify/wording.js';
import { emptyRecord } from '../../src/position/record.js';
import { createManualClock } from '../okx/rig.js';
import { fill, INVERSE, LINEAR, payment, SPOT, total } from '../position/facts.js';

const BOTS = [{ name: 'trend', account: { name: 'main', mode: 'live' } } as Bot];
const SOL = 'SOL-USDT-SWAP';

/** The notices that come of the events which real position records write. */
function rig() {
  const clock = createManualClock();
  const notices: Notice[] = [];
  const events: EventView[] = [];
  const gathering = createFillGathering(clock, (event) => notices.push(...[noticeOfEvent(event, BOTS) ?? []].flat()));

  function open(entry: string, instrument = SOL, { contract } = LINEAR) {
    const key = { account: 'main', mode: 'live', bot: 'trend', instrument } as const;
    const note: Note = (type: EventType, alertId, message, data) => {
      const at = new Date(clock.now()).toISOString();
      const event: EventView = { sequence: 1, at, type, alertId, bot: 'trend', message, data: { ...key, ...data } };
      events.push(event);
      gathering.add(event);
    };
    const record = { ...emptyRecord(key, 'cross'), contract };
    const keeper = new RecordKeeper({ record, facts: [fill(1, entry)] }, { save: () => {} }, note);
    return { note, hear: (...facts: Fact[]) => keeper.takeIn(...facts) };
  }

  return { clock, notices, events, gathering, open, messages: () => notices.map(({ message }) => message) };
}

test.each([
  ['stop', 'The stop-loss', 'problem'],
  ['liquidation', 'A liquidation', 'problem'],
  ['hand', 'An order placed outside the bridge', 'trade'],
])('30 fills by %s, seconds apart, are one notice as soon as the last has come', (who, cause, severity) => {
  const { clock, notices, open } = rig();
  const { hear } = open('entry buy 15 at 100');
  for (let n = 2; n <= 31; n++) {
    clock.advance(3000);
    hear(fill(n, `${who} sell 0.5 at ${n % 2 ? 97 : 98}`, { order: `o${n % 3}`, fee: '0.01' }));
  }
  const message = `${SOL}: ${cause} closed the long of 15 SOL (1,463 USDT) at 97.5 for -37.80 USDT.`;
  expect(notices).toMatchObject([{ type: 'trade_closed', severity, message, instrument: SOL }]);
  clock.advance(3_600_000);
  expect([notices.length, clock.timerCount()]).toEqual([1, 0]);
});

test('running totals, and the listed fills that repeat them, count once', () => {
  const { clock, messages, open } = rig();
  const { hear } = open('entry buy 2 at 100');
  hear(total(2, 'stop sell 1 at 98', { order: 's' }));
  clock.advance(15_000);
  hear(total(3, 'stop sell 2 at 98', { order: 's' }));
  hear(fill(2, 'stop sell 1 at 98', { order: 's' }), fill(3, 'stop sell 1 at 98', { order: 's' }));
  clock.advance(60_000);
  expect(messages()).toEqual([`${SOL}: The stop-loss closed the long of 2 SOL (196 USDT) at 98 for -4.00 USDT.`]);
});

test('fills that leave the position open are one notice once they stop coming', () => {
  const { clock, notices, open } = rig();
  const { hear } = open('entry buy 10 at 100');
  for (const n of [2, 3, 4]) {
    hear(fill(n, 'liquidation sell 1 at 90'));
    clock.advance(9000);
  }
  expect(notices).toEqual([]);
  clock.advance(1000);
  const message = `${SOL}: A liquidation sold 3 SOL (270 USDT) at 90, which leaves 7 SOL (630 USDT).`;
  expect(notices).toMatchObject([{ type: 'outside_fill', severity: 'problem', message }]);
});

test('fills that never stop are told every two minutes, and what is held is told at a stop', () => {
  const { clock, messages, open, gathering } = rig();
  const { hear } = open('entry buy 100 at 100');
  for (let n = 2; n < 32; n++) {
    hear(fill(n, 'hand sell 1 at 99'));
    clock.advance(5000);
  }
  gathering.close();
  expect(messages()).toEqual([expect.stringContaining('sold 24 '), expect.stringContaining('sold 6 ')]);
  expect(clock.timerCount()).toBe(0);
});

test('a stop-out that something else finishes is still one notice, and a problem', () => {
  const { notices, open } = rig();
  const { hear } = open('entry buy 3 at 100');
  hear(fill(2, 'stop sell 1 at 98'));
  hear(fill(3, 'hand sell 1 at 97'));
  hear(fill(4, 'exit sell 1 at 96'));
  const message = expect.stringMatching(
    /: The stop-loss sold 1 .* outside the bridge sold 1 .* closed the rest .* -9.00 USDT/,
  );
  expect(notices).toMatchObject([{ severity: 'problem', topics: ['trades', 'problems'], message }]);
});

test('two positions are told apart, and an inverse one is averaged as OKX does', () => {
  const { messages, open } = rig();
  const [sol, btc] = [open('entry buy 2 at 100'), open('entry buy 2 at 100', 'BTC-USD-SWAP', INVERSE)];
  for (const [n, price] of [60, 40].entries()) {
    for (const { hear } of [sol, btc]) hear(fill(n + 2, `stop sell 1 at ${price}`));
  }
  expect(messages()).toEqual([
    expect.stringMatching(/^SOL-USDT-SWAP: .* of 2 SOL .* at 50 for/),
    expect.stringMatching(/^BTC-USD-SWAP: .* \(200 USD\) at 48 for/),
  ]);
});

test('the dust that a spot stop sells after its trade has closed is no second notice', () => {
  const { clock, messages, open } = rig();
  const { hear } = open('entry buy 1 at 100', 'SOL-USDT', SPOT);
  hear(fill(2, 'stop sell 0.995 at 98', { order: 's' }));
  hear(fill(3, 'stop sell 0.005 at 98', { order: 's' }));
  clock.advance(60_000);
  expect(messages()).toEqual([expect.stringContaining('long of 0.995 SOL')]);
});

test('the next position is told of, however soon it is stopped out', () => {
  const { messages, open } = rig();
  const { hear } = open('entry buy 1 at 100');
  hear(fill(2, 'stop sell 1 at 98'));
  hear(fill(3, 'entry buy 2 at 98'));
  hear(fill(4, 'stop sell 2 at 96'));
  expect(messages()).toEqual([
    expect.stringContaining('long of 1 SOL'),
    expect.stringMatching(/: The stop-loss closed the long of 2 SOL/),
  ]);
});

test("an alert's trade is told after the fills that came before it", () => {
  const { messages, open } = rig();
  const { hear, note } = open('entry buy 2 at 100');
  hear(fill(2, 'hand sell 1 at 99'));
  note('execution_ended', 'a1', 'bought', { status: 'filled' });
  expect(messages()).toEqual([expect.stringContaining('sold 1 '), 'bought']);
});

test.each([
  [[], '+5.00 USDT after fees.'],
  [[payment(2, 'funding', '-0.25')], '+4.75 USDT after fees and funding.'],
])('a closed trade names funding only where there was some, and a payment is not told', (payments, ending) => {
  const { notices, open } = rig();
  const { hear, note } = open('entry buy 1 at 100');
  hear(...payments, fill(3, 'exit sell 1 at 105'));
  note('execution_ended', fill(3, 'exit sell 1 at 105').source.alertId, 'sold', { status: 'filled' });
  const message = `Closed the ${SOL} long of 1 SOL (100 USDT), from 100 to 105: ${ending}`;
  expect(notices).toMatchObject([{ message: 'sold', covers: [{ type: 'trade_closed', message }] }]);
});

test("a close is told alone when the rest of its alert's work is held up", () => {
  const { clock, messages, open } = rig();
  open('entry buy 1 at 100').hear(fill(2, 'exit sell 1 at 105'));
  clock.advance(4999);
  expect(messages()).toEqual([]);
  clock.advance(1);
  expect(messages()).toEqual([`${SOL}: An exit closed the long of 1 SOL (105 USDT) at 105 for +5.00 USDT.`]);
  expect(clock.timerCount()).toBe(0);
});

test.each([
  ['2027-01-16T09:00:00Z', 'at 03:12:05 UTC'],
  ['2027-01-17T09:00:00Z', 'on 2027-01-16 at 03:12:05 UTC'],
])('a stop that is learned of at %s is told, and logged, with its own time', (now, time) => {
  const { notices, events, open } = rig();
  const at = Date.parse('2027-01-16T03:12:05Z');
  open('entry buy 1 at 100').hear({ ...fill(2, 'stop sell 1 at 98'), at });
  const lines = notices.map((notice) => lineOf(notice, Date.parse(now)));
  expect(lines).toEqual([expect.stringContaining(` · ${time} · ${SOL}: The stop-loss closed`)]);
  const info = vi.fn();
  for (const event of events) logEvent({ info } as unknown as Log, { ...event, at: now });
  expect(info.mock.calls.map(([message]) => message.split('. ').at(-1))).toEqual(Array(2).fill(`That was ${time}.`));
});
