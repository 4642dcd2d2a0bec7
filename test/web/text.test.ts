import { describe, expect, it } from 'vitest';
import { fillPlaceholders } from '../../src/domain/placeholders.js';
import { signed, signOf } from '../../src/web/format/amount.js';
import { plainWords } from '../../src/web/format/plain-words.js';
import { sentence } from '../../src/web/format/wording.js';
import { FIRST_DRAFT, problemsOf, withAction } from '../../src/web/setup/message.js';
import { fillToken } from '../../src/web/setup/token-filling.js';

it('a loss has a true minus, and zero no sign', () => {
  expect([signed('-0.00314', 'USDT'), signed('-0', 'USDT'), signOf('-0.00')]).toEqual(['−0.0031', '0.00', 'zero']);
});

it('a reason keeps the letter case of the field that it names', () => {
  expect(sentence('signalToken is missing')).toBe('signalToken is missing.');
  expect(sentence('the bot is paused')).toBe('The bot is paused.');
});

it.each([
  [
    'the bot is paused: run "resume trend" to allow entries',
    'The bot is paused: press Resume on the Overview to allow entries.',
  ],
  [
    'Look, then run "close a BTC-USDT". Run "reset-pot a".',
    'Look, then press Close on the Overview. Press Reset pot on the Overview.',
  ],
  ['Or run "serve --abandon".', 'Or run "serve --abandon".'],
])('a reason points at the button, where there is one: %s', (reason, shown) => {
  expect(sentence(reason)).toBe(shown);
});

it.each([
  ['OKX answered 51008', '', 'Add funds.'],
  ['OKX answered 51008 (Too little (USDT) is left. Add more.)', '.', 'Add funds.'],
  ['OKX answered 51024 (Blocked.)', '; the position is still open', 'Add funds; the position is still open.'],
  ['OKX answered 50001 (Busy)', '. Stops still rest (on OKX)', 'Add funds. Stops still rest (on OKX).'],
])('%s is set apart, and what follows it is kept', (reply, rest, text) => {
  expect(plainWords(`Add funds. ${reply}${rest}`)).toEqual({ text, reply });
});

describe('the message form', () => {
  const draft = { ...FIRST_DRAFT, format: 'universal' } as const;

  it.each(['', '0', '0.0', '-1', '1,5', '1e3', '100.01'])('refuses %j percent', (amount) => {
    expect(problemsOf({ ...draft, amount })).toHaveProperty('amount');
  });

  it('never turns "close 100%" into "enter with 100%"', () => {
    const exit = withAction(draft, 'EXIT_LONG');
    expect(exit).toMatchObject({ investmentType: 'percentage_position', amount: '100' });
    expect(withAction(exit, 'ENTER_SHORT')).toMatchObject({ investmentType: 'percentage_investment', amount: '10' });
  });
});

describe('sample values', () => {
  it('leave valid JSON where an empty one fills an unquoted placeholder', () => {
    const filled = fillPlaceholders('{"a": {{close}}, "b": "{{close}}"}', () => '');
    expect(JSON.parse(filled)).toEqual({ a: null, b: '' });
  });

  it('take a token literally', () => {
    expect(JSON.parse(fillToken('{"signalToken": "YOUR_TOKEN"}', '$&"$1'))).toEqual({ signalToken: '$&"$1' });
  });
});
