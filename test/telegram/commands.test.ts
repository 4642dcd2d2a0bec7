import { expect, test } from 'vitest';
import { BTC, coins, ETH, INVERSE, limit, SIGNAL_TOKEN, SPOT } from '../support/alerts.js';
import { until } from '../support/until.js';
import { BUILTIN, startChat, startListening } from './rig.js';
import { OUTSIDER, PARTNER, type Posted } from './stand-in.js';

const labels = ({ buttons }: Posted) => buttons.map(({ text }) => text);
const other = (name: string) => ({ signalToken: `${name}-token-for-tests-0002`, instruments: ['LTC-USDT-SWAP'] });

test('/status, /positions and /profit give the figures under their labels, and each is audited', async () => {
  const bot = { instruments: [BTC, ETH], investment: 5000, leverage: 5, stopLoss: { percent: 2 } };
  const { service, telegram, audited } = await startListening({ bot });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  await service.until(async () => (await service.positions())[0]?.profitAtStop, 'the stop');

  expect((await telegram.ask('/status')).text).toMatch(
    /^✅ No problems\.\n\n🔴 LIVE · 1 position\nWorth 1,000 USDT\nOpen profit 0\.00 USDT\nAt the stops -20\.00 USDT\n\n🔴 LIVE · trend: trading, 1 position, 1 resting order\nRealised today -0\.50 USDT\nPot left [\d,.]+ USDT$/,
  );
  const { text } = await telegram.ask('/positions');
  expect(text).toContain('BTC-USDT-SWAP long 0.02 BTC (1,000 USDT, 2 contracts)\nEntry 50,000, now 50,000');
  expect(text).toContain('Stop-loss at 49,000, 2% away\nAt the stops -20.00 USDT\nLeverage 5x');
  expect(text).toContain('BTC-USDT-SWAP entry: buy 0.01 BTC (495 USDT, 1 contract) at 49,500');
  expect((await telegram.ask('/Profit Trend')).text).toContain(
    '🔴 LIVE · trend\nRealised profit -0.50 USDT\nRealised today -0.50 USDT\nOpen profit 0.00 USDT',
  );
  expect((await telegram.ask('/start')).text).toMatch(/^\/status – .*\n\/flatten – /s);
  expect(await audited()).toEqual(
    ['/status', '/positions', '/profit Trend', '/help'].map((it) => `command_received: Telegram user 1001 sent ${it}.`),
  );
});

test('spot and inverse positions on paper are told in their own currencies, and closed by their coin', async () => {
  const { service, telegram } = await startListening({
    account: { mode: 'dry-run', paperBalance: { USDT: 10000, BTC: 1 } },
    bot: { instruments: [SPOT, INVERSE] },
  });
  await service.trade(service.universal('ENTER_LONG', coins('0.01')));
  await service.trade(service.universal('ENTER_SHORT', { instrument: INVERSE, amount: '5' }));
  const { text } = await telegram.ask('/positions');
  expect(text).toMatch(/dry run · trend\nBTC-USDT long 0\.0\d+ BTC \(\d+ USDT\)\n/);
  expect(text).toContain('BTC-USD-SWAP short 0.01 BTC (500 USD, 5 contracts)');
  expect((await telegram.ask('/profit')).text).toMatch(/Realised profit (-[\d.]+ (USDT|BTC)( and |\n)){2}/);

  const offer = await telegram.ask('/close trend btc');
  expect(labels(offer).sort()).toEqual(['dry run · trend · BTC-USD-SWAP short', 'dry run · trend · BTC-USDT long']);
  const result = await telegram.choose(await telegram.choose(offer, 'short'), 'Yes');
  expect(result.text).toMatch(/^✅ dry run · trend: flat on BTC-USD-SWAP\.\nBTC-USD-SWAP: closed short .*5 contracts/);
  expect((await service.positions()).map(({ instrument }) => instrument)).toEqual([SPOT]);
});

test('/pause acts at once and names the entries that rest, and /resume waits for a Yes', async () => {
  const { service, telegram, paused, audited } = await startListening({});
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  expect((await telegram.ask('/pause trend')).text).toMatch(
    /LIVE · trend: paused.*can fill.*buy 0\.01 BTC.* at 49,500/s,
  );
  expect(await paused()).toEqual(['trend']);
  expect((await telegram.ask('/status')).text).toMatch(/^⏸.*trend: paused.*Why: .*send \/resume trend/s);

  const declined = await telegram.ask('/resume trend');
  expect(labels(declined)).toEqual(['Yes', 'No']);
  expect((await telegram.choose(declined, 'No')).text).toBe('Nothing was done.');
  expect(telegram.edits).toMatchObject([{ id: declined.id, text: `${declined.text}\n\n➜ No`, buttons: [] }]);
  telegram.press(declined, 'Yes');
  await telegram.untilTaken();
  expect(await paused()).toEqual(['trend']);

  await telegram.choose(await telegram.ask('/resume all'), 'Yes', { from: PARTNER });
  expect(await paused()).toEqual([]);
  expect((await telegram.ask('/resume')).text).toBe('No bot is paused.');
  expect(await audited()).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^paused: .*Telegram user 1001/),
      'command_received: Telegram user 1001 chose No to /resume trend.',
      'command_received: Telegram user 1002 chose Yes to /resume trend.',
      expect.stringMatching(/^resumed: .*Telegram user 1002/),
    ]),
  );
});

test('a Yes works once, for a minute, and only for an allowed user in that chat', async () => {
  const { service, telegram, time, hurry } = await startListening({});
  const enter = () => service.trade(service.universal('ENTER_LONG'));
  await enter();
  const late = await telegram.ask('/close trend');
  time.skip(61_000);
  await hurry(() => telegram.callsOf('getUpdates').length > 2 && telegram.isPolled(), 'a new poll');
  expect((await telegram.choose(late, 'Yes')).text).toMatch(/expired, so nothing was done/);

  const question = await telegram.ask('/close trend');
  expect(question.text).toMatch(/^Close BTC-USDT-SWAP for 🔴 LIVE · trend\?.*To close at market:\n.* long 0\.01 BTC/s);
  const [id] = question.buttons[0]?.callback_data.split(':') ?? [];
  for (const data of ['', 'yes', '__proto__:0', `${id}:7`, `${id}:-1`, `${id}:length`, { id }]) {
    expect((await telegram.choose(question, 'Yes', { data })).text).toMatch(/nothing was done/);
  }
  const acknowledged = await until(() => telegram.callsOf('answerCallbackQuery').length === 8 && 8, 'every press');
  telegram.press(question, 'Yes', { from: OUTSIDER });
  telegram.press(question, 'Yes', { chat: PARTNER, from: PARTNER });
  await telegram.untilTaken();
  expect([service.exchange.position(BTC), telegram.callsOf('answerCallbackQuery').length]).toEqual(['1', acknowledged]);

  expect((await telegram.choose(question, 'Yes')).text).toMatch(/^✅ 🔴 LIVE · trend: flat on BTC-USDT-SWAP/);
  await enter();
  telegram.press(question, 'Yes');
  await until(() => telegram.callsOf('answerCallbackQuery').at(-1)?.text?.includes('already'), 'the second Yes');
  expect(service.exchange.position(BTC)).toBe('1');
});

test('a Yes to /close leaves alone a position that was not asked about', async () => {
  const { service, telegram, paused } = await startListening({});
  await service.trade(service.universal('ENTER_LONG'));
  const question = await telegram.ask(`/close trend`);
  await service.trade(service.universal('EXIT_LONG'));
  await service.trade(service.universal('ENTER_LONG'));

  const again = await telegram.choose(question, 'Yes');
  expect([again.text, labels(again)]).toEqual([expect.stringMatching(/^⚠️ .*othing was closed/), ['Yes', 'No']]);
  expect([service.exchange.position(BTC), await paused()]).toEqual(['1', []]);
  expect((await telegram.choose(again, 'Yes')).text).toMatch(/^✅/);
  expect(service.exchange.position(BTC)).toBe('0');
});

test('a Yes to /flatten also closes what has opened since the question', async () => {
  const { service, telegram, paused } = await startListening({});
  await service.trade(service.universal('ENTER_LONG'));
  const question = await telegram.ask(`/flatten trend`);
  await service.trade(service.universal('EXIT_LONG'));
  await service.trade(service.universal('ENTER_LONG'));

  expect((await telegram.choose(question, 'Yes')).text).toMatch(/^✅/);
  expect([service.exchange.position(BTC), await paused()]).toEqual(['0', ['trend']]);
});

test('a flatten lists what it will do, and one that OKX rejects is not called flat', async () => {
  const { service, telegram } = await startListening({});
  await service.trade(service.universal('ENTER_LONG'));
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  const question = await telegram.ask('/flatten all');
  expect(question.text).toMatch(/pauses it.*To close at market:\n.*long 0\.01 BTC.*To cancel:\n.*at 49,500/s);
  service.standIn.inject({ route: 'place', reply: { sCode: '51000' }, times: Number.POSITIVE_INFINITY });
  expect((await telegram.choose(question, 'Yes')).text).toMatch(
    /^⚠️ 🔴 LIVE · trend: paused but NOT FLAT\.\nBTC-USDT-SWAP: canceled 1 order, may still be open: .*51000/,
  );
  expect((await telegram.ask('/status')).text).toMatch(/^⚠️ 🔴 LIVE · trend/);
});

test('a close that waits for OKX holds up no other command, and is told as pending or, on stopping, as unknown', async () => {
  const { service, telegram, listen, hurry, paused } = await startChat({});
  await service.trade(service.universal('ENTER_LONG'));
  const answers: ((report: object) => void)[] = [];
  const close = () => new Promise<never>((resolve) => answers.push(resolve as never));
  const listener = listen({ bridge: { ...service.parts().engine, close } });
  telegram.press(await telegram.ask('/close trend'), 'Yes');
  await telegram.ask('/pause trend');
  expect(await paused()).toEqual(['trend']);

  const results = [{ instrument: BTC, canceledOrders: 0, closed: { side: 'long', size: '1' }, failure: null }];
  const { text } = await telegram.answerTo(() =>
    answers[0]?.({ bot: 'trend', done: false, results, otherPositions: [] }),
  );
  expect(text).toMatch(
    /^⚠️ 🔴 LIVE · trend: NOT FLAT YET on BTC-USDT-SWAP\.\n.*closing long 1 contract\n.*keeps trying/,
  );

  telegram.press(await telegram.ask('/close trend'), 'Yes');
  await telegram.untilTaken();
  void listener.stop();
  await hurry(() => telegram.posted.at(-1)?.text.includes('is stopping, and does not know'), 'the last answer');
});

test('with no bot named it offers buttons, and a name that is not exact changes nothing', async () => {
  const names = ['My', 'My bot.two', ...Array.from({ length: 18 }, (_, n) => `bot${n}`)];
  const accounts = Object.fromEntries(names.map((_, n) => [`paper${n}`, BUILTIN.account]));
  const bots = Object.fromEntries(names.map((name, n) => [name, { ...other(`a${n}`), account: `paper${n}` }]));
  const { telegram, paused, audited } = await startListening({ bots, extra: { accounts } });
  for (const words of ['bot', 'bot1 bot2', 'all now', SIGNAL_TOKEN]) {
    expect((await telegram.ask(`/pause ${words}`)).text).toMatch(/^No bot is called .* nothing was done/);
  }
  const offer = await telegram.ask('/pause');
  expect([labels(offer)[0], labels(offer).at(-1), await paused()]).toEqual(['All: dry run · 20 bots', '9 more…', []]);
  await telegram.choose(await telegram.choose(offer, 'more'), 'bot17');
  await telegram.ask('/pause  my BOT.\u200btwo');
  expect(await paused()).toEqual(['My bot.two', 'bot17']);

  const question = await telegram.choose(await telegram.ask('/resume'), 'All');
  await telegram.ask('/pause my');
  await telegram.choose(question, 'Yes');
  expect(await paused()).toEqual(['My']);
  expect(JSON.stringify([telegram.posted, await audited()])).not.toContain(SIGNAL_TOKEN);
});

test('while the database fails, /status still answers and /pause says that it may not last', async () => {
  const { service, telegram, listen, logged } = await startChat();
  const { engine, store } = service.parts();
  const fail = () => Promise.reject(new Error('the disk is full'));
  listen({
    bridge: { ...engine, positions: fail, setPaused: fail },
    store: { ...store, openJournal: () => ({ write: fail }) },
  });
  expect((await telegram.ask('/status')).text).toMatch(
    /^⚠️ The positions cannot be read just now: the disk is full\n\n.*trading$/,
  );
  expect((await telegram.ask('/pause all')).text).toMatch(/could not be stored, so it may not last/);
  expect((await telegram.ask('/flatten all')).text).toMatch(/^⚠️ That failed: the disk is full/);
  expect(logged).toContain('warn Telegram user 1001 sent /pause all. That is not in the audit log: the disk is full');
});
