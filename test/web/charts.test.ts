import { afterEach, describe, expect, it, vi } from 'vitest';
import { axisLabels } from '../../src/web/chart/axis-labels.js';
import { pictureOf } from '../../src/web/trade/picture.js';

const HOUR = 3_600_000;
const START = Date.parse('2026-11-01T03:00:00Z');
const at = (hours: number) => new Date(START + hours * HOUR).toISOString();

afterEach(() => vi.unstubAllEnvs());

it("labels an axis in the device's zone, through the night in which its clocks go back", () => {
  vi.stubEnv('TZ', 'America/New_York');
  const times = [0, 1, 2, 3, 4].map((hours) => START + hours * HOUR);
  expect(axisLabels(times, 'even', START).map(({ text }) => text)).toEqual(['31 Oct', '1 Nov', '01:00', '', '02:00']);
});

describe("a trade's picture", () => {
  const candles = [
    ['100', '130', '100', '101'],
    ['101', '110', '100', '108'],
    ['108', '120', '108', '112'],
    ['112', '115', '105', '106'],
    ['106', '106', '90', '90'],
  ].map(([open, high, low, close], hours) => ({ at: at(hours), open, high, low, close }));
  const trade = (stop: object) => ({
    ...{ side: 'long', entryPrice: '100', openedAt: at(0.5), closedAt: at(3.5) },
    fills: [
      { at: at(0.5), side: 'buy', price: '100', closedBy: null },
      { at: at(3.5), side: 'sell', price: '108', closedBy: 'trailing_stop' },
    ],
    stops: [{ since: at(0.5), until: at(3.5), price: null, ...stop }],
  });
  const lineOf = (stop: object) =>
    pictureOf(trade(stop), candles).lines[1]?.points.map(({ place, price }) => `${place}: ${price}`);

  it('puts each fill on its candle', () => {
    const { marks } = pictureOf(trade({ purpose: 'stop_loss' }), candles);
    expect(marks.map(({ place, name }) => `${place}: ${name}`)).toEqual(['0: Entry', '3: Trailing stop']);
  });

  it('trails the best price since the stop was placed, from when it is active', () => {
    const trailing = { purpose: 'trailing_stop', trailingPercent: '10' };
    expect(lineOf(trailing)).toEqual(['0: 90', '1: 90.9', '2: 99', '3: 108']);
    expect(lineOf({ ...trailing, price: '115' })).toEqual(['3: 108']);
    expect(lineOf({ ...trailing, price: '125' })).toBeUndefined();
  });

  it('gives a line to a stop that lasted less than a candle', () => {
    expect(lineOf({ purpose: 'stop_loss', price: '95', until: at(0.6) })).toEqual(['0: 95', '1: 95']);
  });
});
