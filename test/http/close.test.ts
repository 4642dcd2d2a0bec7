import { describe, expect, it } from 'vitest';
import { BTC, ETH, OTHER_TOKEN, PAPER_SETTINGS, TOKEN } from './fixtures.js';
import { startService } from './service.js';

const bots = {
  trend: { account: 'main', signalToken: TOKEN, instruments: [BTC, ETH], aliases: { XBT: { instrument: BTC } } },
};

describe('POST /api/v1/close', () => {
  it('closes one position and cancels its orders, and leaves the bot and its other position alone', async () => {
    const { get, post, trade } = await startService({ bots });
    await trade();
    await trade({ orderType: 'limit', orderPriceOffset: '1' });
    await trade({ instrument: ETH, price: '2500' });
    const result = {
      instrument: BTC,
      canceledOrders: 1,
      closed: { side: 'long', size: '1', coins: '0.01', notional: '500' },
      failure: null,
    };
    expect((await post('/close', { bot: 'trend', instrument: BTC }).expect(200)).body).toEqual({
      bots: [{ id: expect.any(String), bot: 'trend', done: true, results: [result], otherPositions: [] }],
    });
    expect((await get('/positions')).body.positions).toMatchObject([{ instrument: ETH }]);
    expect((await trade()).executions).toMatchObject([{ status: 'filled' }]);
  });

  it('takes every spelling that an alert does, and answers 200 with nothing open', async () => {
    const { get, post, trade } = await startService({ bots });
    for (const instrument of ['btc-usdt-swap', ' OKX:BTCUSDT.P ', 'BTCUSDT', 'BTC/USDT:USDT', 'xbt']) {
      await trade();
      await post('/close', { bot: 'trend', instrument }).expect(200);
      await get('/positions').expect({ positions: [] });
    }
    const { body } = await post('/close', { bot: 'trend', instrument: 'ETHUSDT' }).expect(200);
    expect(body.bots).toMatchObject([{ done: true, results: [{ instrument: ETH, closed: null, failure: null }] }]);
  });

  it('refuses a ticker that could be the spot pair or the perpetual', async () => {
    const { post } = await startService({ bots: { trend: { ...bots.trend, instruments: [BTC, 'BTC-USDT'] } } });
    const { error } = (await post('/close', { bot: 'trend', instrument: 'BTCUSDT' }).expect(400)).body;
    expect(error.message).toContain(`write ${BTC} or BTC-USDT`);
  });

  it('refuses anything vague, says why, and closes nothing', async () => {
    const every = { account: 'spare', signalToken: OTHER_TOKEN, instruments: 'all-usdt-swaps' };
    const { main } = PAPER_SETTINGS.accounts;
    const { get, post, trade } = await startService({ accounts: { main, spare: main }, bots: { ...bots, every } });
    await trade();
    for (const [body, words] of [
      ['', 'not a JSON object'],
      [{ bot: 'trend' }, 'names no instrument'],
      [{ instrument: BTC }, 'names no bot'],
      [{ all: true, instrument: BTC }, 'all is not a field'],
      [{ bot: 'nobody', instrument: BTC }, 'write one of trend, every'],
      [{ bot: 'trend', instrument: 'BTC-USDT' }, `which trend does not trade: write one of ${BTC}, ${ETH}`],
      [{ bot: 'trend', instrument: [BTC] }, 'instrument is a list'],
      [{ bot: 'trend', instrument: '' }, 'instrument is ""'],
      [{ bot: 'every', instrument: 'BTC-USD-SWAP' }, 'write a USDT perpetual'],
      [{ bot: 'every', instrument: `${TOKEN}USDT` }, '[redacted]'],
    ] as const) {
      const { error } = (await post('/close', body).expect(400)).body;
      expect(error).toEqual({ code: 'invalid_request', message: expect.stringContaining(words) });
    }
    expect((await get('/positions')).body.positions).toHaveLength(1);
  });
});
