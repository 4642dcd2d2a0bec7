import { describe, expect, it, vi } from 'vitest';
import { ADMIN_TOKEN, alert, BTC, ETH, OTHER_TOKEN, TOKEN } from './fixtures.js';
import { startService } from './service.js';

const ids = (body: { alerts: { id: string }[] }) => body.alerts.map(({ id }) => id);

describe('the admin API', () => {
  it('needs the admin token on every route', async () => {
    const { anonymous, get } = await startService();
    const headers = ['', 'Bearer', `Bearer ${TOKEN}`, `Bearer ${ADMIN_TOKEN}x`, `Basic ${ADMIN_TOKEN}`, ADMIN_TOKEN];
    for (const header of headers) await anonymous.get('/api/v1/status').set('Authorization', header).expect(401);
    for (const path of ['status', 'alerts', 'alerts/1', 'events', 'positions', 'orders']) {
      await anonymous.get(`/api/v1/${path}`).expect(401).expect('Cache-Control', 'no-store');
    }
    for (const path of ['check', 'pause', 'resume', 'flatten']) {
      await anonymous.post(`/api/v1/${path}`).send({ all: true }).expect(401);
    }
    const { body } = await get('/status').expect(200).expect('Cache-Control', 'no-store');
    expect(body.bots).toMatchObject([
      { name: 'trend', paused: false },
      { name: 'swing', paused: false },
    ]);
  });

  it('filters and pages alerts, newest first', async () => {
    const { get, trade } = await startService();
    const first = await trade();
    const second = await trade({ instrument: ETH, signalToken: OTHER_TOKEN, price: '3000' });
    const third = await trade({ action: 'EXIT_SHORT' });

    const page = (await get('/alerts?limit=2')).body;
    expect(ids(page)).toEqual([third.id, second.id]);
    expect((await get(`/alerts?limit=2&cursor=${page.next}`)).body).toEqual({
      alerts: [first],
      next: null,
      leftOut: 0,
      unattributed: false,
    });
    const found = async (query: string) => ids((await get(`/alerts?${query}`).expect(200)).body);
    expect(await found('bot=trend&status=filled')).toEqual([first.id]);
    expect(await found(`instrument=${ETH.toLowerCase()}`)).toEqual([second.id]);
    expect(await found('since=2999-01-01')).toEqual([]);
    for (const since of ['1h', '2020-01-01T02:00:00+02:00', '1577836800', '1577836800000', '']) {
      expect(await found(`bot=&status=&since=${since}`)).toHaveLength(3);
    }
    const { events } = (await get('/events?bot=swing')).body;
    expect(new Set(events.map((event) => event.alertId))).toEqual(new Set([second.id]));
  });

  it('names the parameter that is wrong, without echoing a secret', async () => {
    const { get } = await startService();
    const queries = ['limit=0', 'limit=501', 'limit=1.5', 'status=done', 'since=yesterday', 'since=2027-02-30'];
    for (const query of [...queries, 'cursor=x', 'instrument=BTC', 'bot=a&bot=b', 'bots=a', `status=${TOKEN}`]) {
      const { error } = (await get(`/alerts?${query}`).expect(400)).body;
      expect(error.message).toMatch(new RegExp(`^${query.split('=')[0]} `));
      expect(error.message).not.toContain(TOKEN);
    }
    await get('/events?status=filled').expect(400);
    await get('/alerts/%zz').expect(400);
    await get('/alerts/no-such-id').expect(404);
    await get('/flatten').expect(405);
  });

  it("checks an alert without storing it, and gives the webhook's errors", async () => {
    const { get, post } = await startService();
    const { executions } = (await post('/check', alert()).expect(200)).body;
    expect(executions).toMatchObject([{ bot: 'trend', reason: null, orders: [{ side: 'buy', size: '1' }] }]);
    expect((await post('/check', alert({ amount: 'NaN' })).expect(400)).body.error.message).toMatch(/amount/);
    await post('/check', ' '.repeat(70_000)).expect(413);
    expect((await get('/alerts')).body.alerts).toEqual([]);
  });

  it('pauses and resumes only the bot that is named', async () => {
    const { get, post, trade } = await startService();
    expect((await post('/pause', { bot: 'trend' }).expect(200)).body.bots).toMatchObject([
      { bot: 'trend', paused: true, restingEntries: [], blocked: { code: 'paused', until: null } },
    ]);
    expect((await get('/status')).body.bots.map((bot) => bot.paused)).toEqual([true, false]);
    expect((await trade()).executions[0].reason.code).toBe('paused');
    await post('/resume', '{"all": true}').expect(200);
    expect((await trade()).executions[0].status).toBe('filled');
  });

  it('takes nothing vague to mean every bot', async () => {
    const { get, post } = await startService();
    const bodies = [
      '',
      'all',
      'null',
      '[]',
      {},
      { all: false },
      { all: 'true' },
      { bot: 'nobody' },
      { bot: ['trend'] },
    ];
    for (const body of [...bodies, { bot: 'trend', all: true }, { all: true, except: 'swing' }]) {
      for (const path of ['/pause', '/resume', '/flatten']) await post(path, body).expect(400);
    }
    await post('/flatten?bot=trend', { all: true }).expect(400);
    expect((await get('/status')).body.bots.map((bot) => bot.paused)).toEqual([false, false]);
  });

  it('lists resting orders, and flattens them and the position', async () => {
    const { get, post, trade } = await startService();
    await trade();
    const resting = await trade({ orderType: 'limit', orderPriceOffset: '1' });
    expect((await get('/orders')).body.orders).toMatchObject([{ alertId: resting.id, price: '49500' }]);
    const { bots } = (await post('/flatten', { bot: 'trend' }).expect(200)).body;
    const result = {
      instrument: BTC,
      canceledOrders: 1,
      closed: { side: 'long', size: '1', coins: '0.01', notional: '500' },
      failure: null,
    };
    expect(bots).toEqual([{ id: expect.any(String), bot: 'trend', done: true, results: [result], otherPositions: [] }]);
    await get('/orders').expect({ orders: [] });
    await get('/positions').expect({ positions: [] });
  });

  it('exports every alert that matches as CSV, and breaks off rather than end a file short', async () => {
    const { get, parts, trade } = await startService();
    const filled = await trade();
    const refusal = { code: 'invalid_alert', message: 'not JSON' } as const;
    const refused = { receivedAt: Date.now(), body: '=1+1', source: null, refusal, bots: [], instrument: null };
    await Promise.all(Array.from({ length: 150 }, (_, index) => parts.store.refuse({ ...refused, id: `r${index}` })));
    const rows = async (query: string) => {
      const { text } = await get(`/alerts.csv?${query}`)
        .expect(200)
        .expect('Content-Disposition', /attachment/);
      return text.split('\r\n').slice(1, -1);
    };
    expect(await rows('')).toHaveLength(151);
    expect(await rows('limit=120')).toHaveLength(120);
    expect(await rows('status=filled')).toEqual([expect.stringContaining(filled.id)]);
    expect(await rows('limit=1')).toEqual([expect.stringMatching(/,'=1\+1$/)]);

    const firstPage = await parts.store.alerts({ limit: 100 });
    vi.spyOn(parts.store, 'alerts').mockResolvedValueOnce(firstPage).mockRejectedValueOnce(new Error('disk I/O error'));
    await expect(get('/alerts.csv')).rejects.toThrow(/aborted|hang up/);
  });

  it('answers 503 when the store fails', async () => {
    const { get, parts } = await startService();
    await parts.store.close();
    expect((await get('/alerts').expect(503)).body.error.code).toBe('unavailable');
  });
});
