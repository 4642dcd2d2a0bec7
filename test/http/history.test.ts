import { describe, expect, it } from 'vitest';
import { alert, BTC, ETH, OTHER_TOKEN, PAPER_SETTINGS, TOKEN } from './fixtures.js';
import { startService } from './service.js';
import { closedTrades, FIRST_CLOSE, MINUTE_MS } from './trades.js';

const PEPE = 'PEPE-USDT-SWAP';
const { trend, swing } = PAPER_SETTINGS.bots;
const rowsOf = (text: string) =>
  text
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));

/** `trend` and `spot` share a token, and read BTCUSDT differently. */
async function startWithSharedToken() {
  const service = await startService({
    bots: {
      trend: { ...trend, instruments: [BTC, PEPE], aliases: { '1000PEPEUSDT.P': { instrument: PEPE, scale: 1000 } } },
      spot: { account: 'main', signalToken: TOKEN, instruments: ['BTC-USDT'] },
      swing,
    },
  });
  const found = async (query: string) => (await service.get(`/alerts?${query}`).expect(200)).body;
  const ids = async (query: string) => (await found(query)).alerts.map(({ id }) => id);
  const refuse = async (fields: object) => {
    await service.webhook.post('/webhook').send(alert({ timestamp: '2020-01-01T00:00:00Z', ...fields }));
    return (await found('limit=1')).alerts[0];
  };
  return { ...service, found, ids, refuse };
}

describe('/alerts', () => {
  it('finds an instrument by what an alert so spelled means', async () => {
    const { ids, refuse, get } = await startWithSharedToken();
    const [swap, spot, pepe, unknown] = [
      await refuse({}),
      await refuse({ instrument: 'BTC-USDT' }),
      await refuse({ instrument: PEPE }),
      await refuse({ instrument: 'OKX:SOLUSDT.P' }),
    ];
    for (const text of ['BTCUSDT.P', 'OKX:BTCUSDT.P', 'btc/usdt:usdt', ' btc-usdt-swap ', 'BTCUSDT&bot=trend']) {
      expect(await ids(`instrument=${text}`), text).toEqual([swap.id]);
    }
    expect(await ids('instrument=BTCUSDT')).toEqual([spot.id, swap.id]);
    expect(await ids('instrument=BTCUSDT&bot=spot')).toEqual([spot.id]);
    expect(await ids('instrument=1000pepeusdt.p')).toEqual([pepe.id]);
    expect(await ids('instrument=SOLUSDT')).toEqual([unknown.id]);
    expect(unknown).toMatchObject({ bots: ['trend', 'spot'], instrument: 'SOL-USDT-SWAP' });
    expect((await get('/alerts?instrument=bitcoin').expect(400)).body.error.message).toMatch(
      /^instrument .*BTCUSDT\.P/,
    );
  });

  it('gives one of two bots its own rows, and says what a filter hides', async () => {
    const { ids, found, refuse, get, post, trade } = await startWithSharedToken();
    await post('/pause', { bot: 'spot' });
    const shared = await trade({ instrument: 'BTCUSDT', investmentType: 'base', amount: '0.01' });
    await expect.poll(() => ids('bot=spot&status=not_traded')).toEqual([shared.id]);
    expect(await ids('bot=trend&status=not_traded')).toEqual([]);
    await refuse({ instrument: 'BTCUSDT' });

    const cells = async (query: string) =>
      rowsOf((await get(`/alerts.csv?${query}`)).text)
        .slice(1)
        .map((row) => row.slice(2, 6).join());
    expect(await cells('bot=trend')).toEqual([`trend,,${BTC},refused`, `trend,dry-run,${BTC},filled`]);
    expect(await cells('status=refused')).toEqual([`trend spot,,${BTC},refused`]);
    expect((await found('bot=trend')).alerts[1].executions).toHaveLength(2);

    expect(await found('bot=trend')).toMatchObject({ unattributed: false });
    await refuse({ signalToken: 'not-a-token-of-any-bot' });
    expect(await found('bot=trend')).toMatchObject({ unattributed: true });
  });
});

it('ends a period at until, which must be after since', async () => {
  const { get, parts, trade } = await startService();
  await parts.store.openJournal().write({ trades: closedTrades([1, 2, 4]) });
  const { receivedAt } = await trade();
  const profit = async (query: string) => (await get(`/performance?${query}`)).body.totals[0]?.profit;
  expect(await profit(`until=${FIRST_CLOSE + 2 * MINUTE_MS}`)).toBe('3');
  expect(await profit('')).toBe('7');
  expect((await get(`/trades?since=${FIRST_CLOSE}&until=${FIRST_CLOSE}`)).body.trades).toEqual([]);
  expect(await profit(`since=${FIRST_CLOSE + 1}&until=${FIRST_CLOSE + MINUTE_MS + 1}`)).toBe('2');
  for (const list of ['alerts', 'events', 'activity']) {
    expect((await get(`/${list}?bot=trend&until=${receivedAt}`)).body[list], list).toEqual([]);
    await expect.poll(async () => (await get(`/${list}?bot=trend&until=2999-01-01`)).body[list]).not.toEqual([]);
  }
  for (const path of ['alerts', 'alerts.csv', 'events', 'trades', 'trades.csv', 'fills.csv', 'performance']) {
    const { error } = (await get(`/${path}?since=2027-01-01&until=2027-01-01`).expect(400)).body;
    expect(error.message).toMatch(/^until is "2027-01-01", which is not after since/);
  }
});

it('gives the return on the pot for each instrument and bot, and in all for each kind of money', async () => {
  const { get, parts } = await startService({
    bots: {
      trend: { ...trend, instruments: [BTC, PEPE], investment: 1000 },
      swing: { ...swing, investment: 3000 },
      free: { account: 'main', signalToken: OTHER_TOKEN, instruments: ['SOL-USDT-SWAP'] },
    },
  });
  const at = (minute: number) => FIRST_CLOSE + minute * MINUTE_MS;
  const trades = [
    ...closedTrades([50, -20]),
    ...closedTrades([-10], { instrument: PEPE, closedAt: at(2) }),
    ...closedTrades([-60], { bot: 'swing', instrument: ETH, closedAt: at(3) }),
    ...closedTrades([5], { mode: 'live' }),
    ...closedTrades([7], { mode: 'live', bot: 'free' }),
    ...closedTrades(['0.1'], { instrument: 'BTC-USD-SWAP', currency: 'BTC' }),
  ];
  await parts.store.openJournal().write({ trades });
  const { performance, totals } = (await get('/performance')).body;
  expect(performance.find(({ trades }) => trades === 3)).toMatchObject({
    returnPercent: '2',
    maxDrawdown: '30',
    instruments: [
      { instrument: BTC, trades: 2, winRate: '50', profit: '30', returnPercent: '3', maxDrawdown: '20' },
      { instrument: PEPE, trades: 1, winRate: '0', profit: '-10', returnPercent: '-1', maxDrawdown: '10' },
    ],
  });
  expect(totals).toMatchObject([
    { mode: 'live', currency: 'USDT', profit: '12', returnPercent: null },
    { mode: 'dry-run', currency: 'BTC', profit: '0.1', returnPercent: null },
    { mode: 'dry-run', currency: 'USDT', trades: 4, profit: '-40', returnPercent: '-1', maxDrawdown: '90' },
  ]);
});

describe('exports', () => {
  it('have the trades of /trades, and fills that add up to the realised profit', async () => {
    const { get, trade } = await startService();
    await trade({ amount: '2' });
    await trade({ action: 'ENTER_SHORT', price: '51000' });
    const [names, values, ...rest] = rowsOf(
      (await get('/trades.csv').expect('Content-Disposition', /trades\.csv/)).text,
    );
    const { trades } = (await get('/trades')).body;
    expect([Object.fromEntries(names.map((name, index) => [name, values[index]])), ...rest]).toEqual(trades);
    expect(trades).toMatchObject([{ coins: '0.02', notional: '1000', profit: '18.99' }]);

    const [header, ...fills] = rowsOf((await get('/fills.csv')).text);
    expect(header.join()).toBe('time,bot,mode,instrument,kind,side,coins,price,fee,feeCurrency,profit,currency');
    expect(fills.map((row) => row.slice(1).join())).toEqual([
      `trend,dry-run,${BTC},fill,buy,0.02,50000,0.5,USDT,-0.5,USDT`,
      `trend,dry-run,${BTC},fill,sell,0.02,51000,0.51,USDT,19.49,USDT`,
      `trend,dry-run,${BTC},fill,sell,0.01,51000,0.255,USDT,-0.255,USDT`,
    ]);
    expect((await get('/status')).body.bots[0].profits).toMatchObject([{ total: '18.735' }]);
    expect(rowsOf((await get('/fills.csv?mode=live')).text)).toEqual([header]);
  });

  it('for Excel differ only by a byte-order mark and long ids', async () => {
    const { get, parts, trade } = await startService();
    await trade({ note: 'café' });
    await parts.store.openJournal().write({ trades: closedTrades([1], { id: '3000000000000000001' }) });
    for (const path of ['/alerts.csv', '/trades.csv', '/fills.csv']) {
      const plain = (await get(path)).text;
      expect(plain).toMatch(/^[a-z]/);
      expect((await get(`${path}?excel=false`)).text).toBe(plain);
      const guarded = plain.replace('3000000000000000001', '"=""$&"""');
      expect((await get(`${path}?excel=true`)).text).toBe(`\uFEFF${guarded}`);
      await get(`${path}?excel=maybe`).expect(400);
    }
  });
});
