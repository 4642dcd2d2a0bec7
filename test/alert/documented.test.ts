import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { moveOf } from '../../src/domain/signal.js';
import { outcomeOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';
import { makeBot, readerFor, STAMP, TOKEN, targetOf } from './fixtures.js';

const ROOT = new URL('../../', import.meta.url);
const INSTRUMENTS = ['BTC-USDT', 'ETH-USDT', 'BTC-USD-SWAP', 'ETH-USD-SWAP', 'BTC-USD_UM-SWAP'];

const PLACEHOLDERS: Record<string, string> = {
  timenow: STAMP,
  ticker: 'BTCUSDT.P',
  exchange: 'OKX',
  interval: '60',
  close: '50000',
  'strategy.order.id': 'Long',
  'strategy.order.action': 'buy',
  'strategy.order.contracts': '0.01',
  'strategy.order.price': '50000',
  'strategy.market_position': 'long',
  'strategy.market_position_size': '0.01',
  'strategy.prev_market_position': 'flat',
  'strategy.prev_market_position_size': '0',
};

const contentOf = (path: string) => readFileSync(new URL(path, ROOT), 'utf8');
const filesIn = (folder: string, ending: string) =>
  readdirSync(new URL(folder, ROOT))
    .filter((name) => name.endsWith(ending))
    .map((name) => folder + name);

function documentedAlerts() {
  const pages = ['README.md', ...filesIn('docs/', '.md')].filter((path) => existsSync(new URL(path, ROOT)));
  const blocks = pages.flatMap((path) =>
    [...contentOf(path).matchAll(/```json\r?\n(.*?)```/gs)].map(([, message = ''], index) => ({
      source: `${path}, block ${index + 1}`,
      message,
    })),
  );
  const examples = filesIn('examples/', '.json').map((path) => ({ source: path, message: contentOf(path) }));
  return [...blocks.filter(({ message }) => message.includes('YOUR_TOKEN')), ...examples];
}

function fillIn(message: string, values = PLACEHOLDERS) {
  return message.replace('YOUR_TOKEN', TOKEN).replace(/\{\{([\w.]+)\}\}/g, (whole, name) => values[name] ?? whole);
}

const read = readerFor(
  makeBot({ instruments: 'all-usdt-swaps' }),
  makeBot({ name: 'others', instruments: INSTRUMENTS }),
);

test('the docs and the examples hold alerts', () => {
  const folders = documentedAlerts().map(({ source }) => source.split('/')[0]);
  expect(folders).toEqual(expect.arrayContaining(['docs', 'examples']));
});

test.each(documentedAlerts())('the alert in $source is read with no warning', ({ message }) => {
  expect(message).toContain('{{timenow}}');
  expect(fillIn(message)).not.toContain('{{');
  expect(targetOf(read(fillIn(message))).warnings).toEqual([]);
});

test.each(documentedAlerts())('the alert in $source trades on paper', async ({ message }) => {
  const { instrument, signal } = targetOf(read(fillIn(message)));
  const service = await startForTest({
    account: { mode: 'dry-run', paperBalance: { USDT: 100_000, BTC: 1 } },
    bot: { signalToken: TOKEN, instruments: [instrument] },
  });
  const move = moveOf(signal);
  if (move.kind !== 'enter') {
    const opening = { instrument, signalToken: TOKEN, investmentType: 'base', amount: '0.1' };
    await service.trade(service.universal(move.side === 'long' ? 'ENTER_LONG' : 'ENTER_SHORT', opening));
  }

  const id = await service.accept(fillIn(message, { ...PLACEHOLDERS, timenow: new Date().toISOString() }));
  const { status, orders } = await service.settled(id, ['resting', 'filled']);
  if (status === 'resting') service.exchange.setPrice(instrument, orders[0]?.price ?? '');
  const execution = await service.settled(id, 'filled');
  expect([outcomeOf(execution), execution.warnings]).toEqual(['filled', []]);
  expect(execution.orders).toMatchObject([{ purpose: move.kind === 'enter' ? 'entry' : 'exit', state: 'filled' }]);
});
