import { describe, expect, it } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { instrumentName } from '../../src/domain/instrument.js';
import { botBlock } from '../../src/planning/controls/bot-block.js';
import { dayAndMinute } from '../../src/web/format/day.js';
import { blockText, botState } from '../../src/web/overview/bot-state.js';
import { concernsOf } from '../../src/web/overview/concerns.js';
import { verdictOf } from '../../src/web/overview/verdict.js';

const BTC = 'BTC-USDT-SWAP';
const NOW = Date.parse('2031-03-05T12:00:00Z');
const ACCOUNT = { name: 'main', mode: 'live', ready: true, problem: null, problems: [] };
const BOT = {
  name: 'trend',
  mode: 'live',
  paused: false,
  blocked: null,
  blockedAfterResume: null,
  pot: '100',
  closing: [],
};
const POSITION = { bot: 'trend', lastPrice: '50000', profitAtStop: '-10' };
const READ = { value: {}, readAt: NOW, failure: null };

const problem = (code, message = 'it failed', bot = 'trend') => ({ code, message, bot, instrument: bot && BTC });
const statusWith = (account = {}, bot = {}) => ({
  accounts: [{ ...ACCOUNT, ...account }],
  bots: [{ ...BOT, ...bot }],
  instances: [],
});

function toneWith({ account = {}, bot = {}, others = {}, positions = [POSITION], orders = [], read = {} }) {
  const status = { ...statusWith(account, bot), ...others };
  const reads = [READ, { ...READ, ...read }];
  return verdictOf({ status, concerns: concernsOf(status).length, positions, orders, reads, now: NOW }).tone;
}

describe("the Overview's first line", () => {
  const block = (code) => code && { code, message: 'no', until: null };
  const blocked = (code) => ({ blocked: block(code), blockedAfterResume: block(code) });
  const paused = (code) => ({ paused: true, blocked: block('paused'), blockedAfterResume: block(code) });

  it.each([
    ['nothing wrong', 'good', {}],
    ['a pot that is all in a position', 'good', { bot: { pot: '0' } }],
    ['a pot that is all in an order', 'good', { bot: { pot: '0' }, positions: [], orders: [{ bot: 'trend' }] }],
    ['a problem of a code that it has never seen', 'bad', { account: { problems: [problem('new_code')] } }],
    ['an account that is starting', 'bad', { account: { ready: false, problem: 'starting' } }],
    ["the day's loss", 'bad', { bot: blocked('risk_limit') }],
    ['a pending close', 'bad', { bot: { closing: [{ id: 'a', instrument: BTC, results: [] }] } }],
    ['a position with no stop', 'warn', { positions: [{ ...POSITION, profitAtStop: null }] }],
    ['a position with no price', 'warn', { positions: [{ ...POSITION, lastPrice: null }] }],
    ['a pot that is lost', 'warn', { bot: { pot: '-3' }, positions: [] }],
    ['a failed read', 'warn', { read: { failure: { code: 'unavailable' } } }],
    ['an old read', 'warn', { read: { readAt: NOW - 16_000 } }],
    ['a read that has not come', 'plain', { read: { value: null, readAt: null } }],
    ['a pause', 'plain', { bot: paused(null) }],
    ["the day's loss behind a pause", 'bad', { bot: paused('risk_limit') }],
    ['no bot', 'warn', { others: { bots: [] }, positions: [] }],
    ['a closed schedule', 'plain', { bot: blocked('outside_schedule') }],
  ])('with %s is %s', (_, tone, facts) => {
    expect(toneWith(facts)).toBe(tone);
  });
});

describe('what needs attention', () => {
  it('has the button that its words name, and none where a button would not help', () => {
    const problems = [
      problem('missed_exit'),
      problem('position_changed', `look at it, then run "close trend ${BTC}"`),
      problem('order_unknown'),
    ];
    const close = { action: 'close', bot: 'trend', instrument: BTC };
    expect(concernsOf(statusWith({ problems })).map(({ remedy }) => remedy)).toEqual([close, close, null]);
  });

  it('says in its title that a key may not trade', () => {
    const [concern] = concernsOf(statusWith({ problems: [problem('not_permitted')] }));
    expect(concern.title).toBe(`trend may not trade ${BTC}`);
  });

  it('puts real money before paper, and tells a pending flatten once', () => {
    const closing = [{ id: 'a', instrument: null, results: [] }];
    const status = statusWith({ problems: [problem('flatten_pending')] }, { closing });
    const paper = { ...ACCOUNT, name: 'paper', mode: 'dry-run', problems: [problem('okx_unreachable', 'no', null)] };
    expect(concernsOf({ ...status, accounts: [paper, ...status.accounts] }).map(({ title }) => title)).toEqual([
      'trend is not flat yet',
      'Account paper cannot reach OKX',
    ]);
  });

  it('keeps a bot from showing green while its account has a problem, even one that lets it trade', () => {
    expect(botState(BOT, ACCOUNT).tone).toBe('good');
    expect(botState(BOT, { ...ACCOUNT, problems: [problem('lists_unread', 'no', null)] }).tone).toBe('plain');
  });
});

it("gives one time, on the device's clock, where the schedule is shut when the day's loss ends", () => {
  const schedule = { timezone: 'Asia/Tokyo', rules: [], exceptOnce: ['2031-03-06'], exceptYearly: [] };
  const bot = { name: 'trend', schedule, risk: { maxDailyLoss: decimal(50) } };
  const block = botBlock(bot, { isPaused: false, name: instrumentName(BTC), dayProfit: decimal(-60), now: NOW });
  expect(blockText({ ...block, until: new Date(block.until).toISOString() })).toBe(
    `No entries until ${dayAndMinute('2031-03-06T15:00Z')}. The bot has lost 60.00 USDT today, and risk.maxDailyLoss is 50.`,
  );
});
