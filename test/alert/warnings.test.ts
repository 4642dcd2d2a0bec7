import { describe, expect, test } from 'vitest';
import type { Bot } from '../../src/domain/settings.js';
import { makeBot, read, readerFor, strategy, targetOf, universal } from './fixtures.js';

const warningsOf = (alert: object, bot: Partial<Bot> = {}) => targetOf(readerFor(makeBot(bot))(alert)).warnings;

describe('an ignored field', () => {
  const KEYS_BY_SETTING = {
    stopLoss:
      'stopLoss stop_loss stop-loss SL sl% slPrice sl_percent slTriggerPx longSL stop stop_price stopLossAmount stpoloss',
    trailingStop: 'trailingStop trail_points trailPercent tsl callbackRatio breakEven',
    takeProfit:
      'takeProfit takeProfits take_profit TP tp1 tp_2_price tpSize tpTriggerPx target profitTarget limit_price takprofit',
    leverage: 'leverage Leverage lever lev buyLeverage levrage',
    investmentType: 'qty quantity size contracts lots posSize position_size amountPerTrade risk shares amout',
  };
  const cases = Object.entries(KEYS_BY_SETTING).flatMap(([setting, keys]) =>
    keys.split(' ').map((key) => [key, setting]),
  );

  test.each(cases)('%s is a problem that points to %s', (key, setting) => {
    for (const alert of [universal({ [key]: '2' }), strategy('sell long>flat', { [key]: 2 })]) {
      const message = expect.stringMatching(new RegExp(`"${key}" was ignored: .*${setting}`));
      expect(warningsOf(alert)).toEqual([{ code: 'unknown_field', message, isProblem: true }]);
    }
  });

  test.each(
    'comment interval exchange close lastOpen slippage level http account marginMode netProfit targetExchange slot'.split(
      ' ',
    ),
  )('%s is no problem', (key) => {
    expect(warningsOf(universal({ [key]: 'margin' }))).toEqual([
      { code: 'unknown_field', message: `ignored, as no field of a universal alert: "${key}"` },
    ]);
  });

  test.each([0, '0.0', 'NaN', false])('that holds %j asks for nothing', (sl) => {
    expect(warningsOf(universal({ sl })).map(({ isProblem }) => isProblem)).toEqual([undefined]);
  });

  test('is found inside another, and one warning names them all', () => {
    const fields = { plot: { stop_price: 49000 }, sl: 2, orders: [{ tp: 51000 }], comment: 'x' };
    expect(warningsOf(universal(fields)).map(({ message }) => message)).toEqual([
      `the alert's "stop_price", "sl" were ignored: a stop-loss comes only from the bot's stopLoss setting. "tp" was ignored: a target comes only from the bot's takeProfit setting. Also ignored, as no field of a universal alert: "comment"`,
    ]);
  });

  test("that holds a strategy's position inside another is a problem on an entry only", () => {
    const closing = { strategy: { market_position: 'flat', prev_market_position: 'long' } };
    expect(warningsOf(universal({ action: 'ENTER_SHORT', ...closing }))[0]?.isProblem).toBe(true);
    expect(warningsOf(universal({ action: 'EXIT_LONG', ...closing }))[0]).not.toHaveProperty('isProblem');
  });

  test('that is a stop or a leverage does not refuse an entry of the default size', () => {
    const alert = universal({ investmentType: undefined, amount: undefined, sl: 49000, leverage: 5 });
    expect(warningsOf(alert)).toMatchObject([{ isProblem: true }]);
  });
});

describe('offset_ignored', () => {
  const offset = { orderPriceOffset: '0.5' };
  test.each<[string, object, Partial<Bot>, boolean]>([
    ['an offset alone', universal(offset), {}, true],
    ['on an exit', universal({ ...offset, action: 'EXIT_LONG' }), {}, true],
    ['a badly spelled offset', universal({ orderPriceOffset: '0,5' }), {}, true],
    ["the bot's offset alone", universal(), offset, true],
    ["a strategy's offset, whatever the bot's type", strategy('buy flat>long', offset), { orderType: 'limit' }, true],
    ['an offset of zero', universal({ orderPriceOffset: '0.00' }), { orderPriceOffset: '0' }, false],
    ['a placeholder', universal({ orderPriceOffset: '{{plot_1}}' }), {}, false],
    ['a market order that was asked for', universal({ ...offset, orderType: 'market' }), offset, false],
    ['a limit order', universal({ ...offset, orderType: 'limit' }), {}, false],
    ["the bot's limit order", universal(offset), { orderType: 'limit' }, false],
    ["the bot's market order", universal(offset), { orderType: 'market' }, false],
    ["a strategy beside the bot's offset", strategy('buy flat>long'), offset, false],
  ])('%s', (_name, alert, bot, isWarned) => {
    const warning = { code: 'offset_ignored', message: expect.stringMatching(/orderPriceOffset is .*at market/) };
    expect(warningsOf(alert, bot)).toEqual(isWarned ? [warning] : []);
  });

  test('is judged for each bot of a token', () => {
    const reading = readerFor(makeBot(), makeBot({ name: 'patient', orderType: 'limit' }))(universal(offset));
    expect(reading).toMatchObject({ targets: [{ warnings: [{ code: 'offset_ignored' }] }, { warnings: [] }] });
  });
});

test.each<[string, object, true | undefined]>([
  ['a universal entry', universal({ investmentType: undefined }), true],
  ["a strategy's entry", strategy('buy flat>long', { investmentType: '' }), true],
  ['a reversal', strategy('sell long>short', { investmentType: null }), true],
  ['not an entry with a type', universal({ investmentType: 'percentage_investment' }), undefined],
  ['not an entry with no amount', universal({ investmentType: undefined, amount: undefined }), undefined],
  ['not an exit', universal({ action: 'EXIT_LONG', investmentType: undefined }), undefined],
])('an amount with no type is marked: %s', (_name, alert, mark) => {
  expect(targetOf(read(alert)).signal.hasDefaultType).toBe(mark);
});
