import { expect, test } from 'vitest';
import type { BotStatus, InstanceStatus, PositionView } from '../../src/domain/bridge.js';
import { serviceOf } from '../../src/notify/services.js';
import { messagesOf } from '../../src/notify/telegram/layout.js';
import { positionsAnswer, profitAnswer, statusAnswer } from '../../src/notify/telegram/reports.js';

const modeOf = (n: number) => (n % 100 === 99 ? 'live' : 'dry-run');
const numbers = Array.from({ length: 400 }, (_, n) => n);
const bots = numbers.map((n) => ({
  ...{ name: `bot${n}`, account: 'main', mode: modeOf(n), paused: false, blocked: null, pot: null },
  ...{ profits: [{ currency: 'USDT', total: '10.004', today: '-1' }], otherPositions: [], closing: [] },
})) as unknown as BotStatus[];
const positions = numbers.map((n) => ({
  ...{ bot: `bot${n}`, mode: modeOf(n), instrument: 'BTC-USDT-SWAP', side: 'long', size: '1', coins: '0.01' },
  ...{ entryPrice: '50000', currency: 'USDT', profitAtStop: null, leverage: null, liquidationPrice: null, stops: [] },
  ...(n === 99
    ? { lastPrice: null, notional: null, openProfit: null }
    : { lastPrice: '50200', notional: '502', openProfit: '2' }),
})) as unknown as PositionView[];
const standing = { accounts: [], instances: [], bots, positions, orders: [] };
const same = (line: string) => line;

test.each([statusAnswer, positionsAnswer, profitAnswer])('%o of 400 bots fits, with live money first', (answerOf) => {
  const answer = answerOf(standing);
  const messages = messagesOf(answer, same);
  expect(messages.map(({ length }) => length < 4000)).toEqual([true, true, true, true]);
  expect(messages[0]).toMatch(/LIVE · bot99.*LIVE · bot399.*dry run · bot0\b/s);
  expect(messages[0]).toContain('Open profit +6.00 USDT\n⚠️');

  const lines = messages.join('\n').split('\n').filter(Boolean);
  const [, left = ''] =
    /^… and ([\d,]+) more lines\. For one bot, send \/\w+ and its name\.$/.exec(lines.pop() ?? '') ?? [];
  expect(lines.length + Number(left.replace(',', ''))).toBe(answer.blocks.flat().length);
});

test('profit is added up within a mode, before it is rounded', () => {
  const [text] = messagesOf(profitAnswer(standing), same);
  expect(text).toContain('🔴 LIVE · all 4 bots\nRealised profit +40.02 USDT\nRealised today -4.00 USDT');
  expect(text).toContain('dry run · all 396 bots\nRealised profit +3,961.58 USDT');
});

test('a question is one message, however long its list', () => {
  const blocks = [['Flatten?'], numbers.map((n) => `${n} ${'x'.repeat(500)}`)];
  expect(messagesOf({ blocks, choices: [] }, same)).toEqual([
    expect.stringMatching(/^Flatten\?.{3000,3900}393 more lines\.$/s),
  ]);
});

test("a notification names the chat's command only where the chat takes commands", () => {
  const entry = { type: 'telegram' as const, events: [], apiUrl: '', botToken: '', chatId: '1' };
  const line = 'paused: run "resume my bot". Run "close x BTC-USDT-SWAP", or run "reset-pot x"';
  expect(serviceOf(entry, 0).escape(line)).toBe(line);
  expect(serviceOf({ ...entry, commands: { userIds: [1] } }, 0).escape(line)).toBe(
    'paused: send /resume my bot. Send /close x BTC-USDT-SWAP, or run "reset-pot x"',
  );
});

test('/status does not say that all is well while an instance has other settings', () => {
  const firstLines = (sameSettings: boolean) =>
    statusAnswer({ ...standing, instances: [{ host: 'spare', sameSettings }] as InstanceStatus[] }).blocks[0];
  expect(firstLines(true)).toEqual(['✅ No problems.']);
  expect(firstLines(false)).toEqual([expect.stringMatching(/^⚠️ The instance on spare has different settings/)]);
});

test('/positions gives the leverage and the liquidation price', () => {
  const position = { ...positions[0], leverage: '5', liquidationPrice: '40200.5' };
  const { blocks } = positionsAnswer({ ...standing, positions: [position] });
  expect(blocks[0].at(-1)).toBe('Leverage 5x · Liquidation at 40,200.5');
});
