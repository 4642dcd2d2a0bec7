import { existsSync, readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import express from 'express';
import type { Response, Test } from 'supertest';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { EVENT_LEVELS } from '../../src/domain/audit.js';
import { EXECUTION_STATUSES } from '../../src/domain/execution.js';
import { startForTest } from '../support/test-service.js';
import { until } from '../support/until.js';
import { ADMIN_TOKEN, alert, BTC, PAPER_SETTINGS } from './fixtures.js';
import { startService } from './service.js';

const LOCATION = new URL('../../schemas/openapi.yaml', import.meta.url);
const text = readFileSync(LOCATION, 'utf8');
const document = parse(text);
const ajv = new Ajv2020({ strictTypes: false, allErrors: true, keywords: ['components'] });
ajv.addFormat('date-time', /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);

const resolve = (node) =>
  node?.$ref
    ?.slice(2)
    .split('/')
    .reduce((at, key) => at[key], document) ?? node;
const operations = Object.entries<object>(document.paths).flatMap(([path, item]) =>
  (['get', 'post'] as const)
    .filter((method) => method in item)
    .map((method) => ({ path, method, isWebhookPort: 'servers' in item, ...item[method] })),
);
type Operation = (typeof operations)[number];

ajv.addSchema({ components: document.components }, 'api');
const validators = new Map();
function validatorOf(schema: object) {
  const source = JSON.stringify(schema).replaceAll('"#/', '"api#/');
  if (!validators.has(source)) validators.set(source, ajv.compile(JSON.parse(source)));
  return validators.get(source);
}

function expectDocumented({ path, method, responses }: Operation, { status, type, body, text }: Response) {
  const what = `${method} ${path} ${status} ${type}`;
  const response = responses[status] ?? ([405, 408, 431].includes(status) ? responses.default : undefined);
  const schema = resolve(response)?.content[type]?.schema;
  expect(schema, what).toBeDefined();
  const validate = validatorOf(schema);
  validate(type === 'application/json' ? body : text);
  expect(validate.errors, what).toBeNull();
}

/** A service with something in every list, whose every answer is checked. */
async function startChecked() {
  const trend = {
    ...PAPER_SETTINGS.bots.trend,
    investment: 5000,
    stopLoss: { percent: 5 },
    takeProfit: { percent: 9 },
  };
  const service = await startService({ bots: { ...PAPER_SETTINGS.bots, trend } });
  const { trade, webhook, anonymous, get } = service;
  await trade();
  await trade({ action: 'ENTER_SHORT', price: '49000', note: 'gives a warning' });
  await trade({ action: 'EXIT_LONG', price: '49000' });
  const { id } = await trade({ action: 'ENTER_SHORT', price: '49000', orderType: 'limit', orderPriceOffset: '1' });
  await webhook.post('/webhook').send('not an alert');
  await until(async () => (await get('/positions')).body.positions[0].stops.length === 2, 'the stops');

  const [{ id: tradeId }] = (await get('/trades')).body.trades;

  async function ask(operation: Operation, status: number, change: (request: Test) => Test = (request) => request) {
    const request = (operation.isWebhookPort ? webhook : anonymous)[operation.method](
      operation.path.replace('trades/{id}', `trades/${tradeId}`).replace('{id}', id),
    );
    const response = await change(request.auth(ADMIN_TOKEN, { type: 'bearer' }));
    expect(response.status, `${operation.path}: ${response.text}`).toBe(status);
    expectDocumented(operation, response);
    return response.body;
  }
  return { ...service, ask };
}

const takes = (operation: Operation, body: string) => operation.requestBody?.$ref.endsWith(`/${body}`);
const named = (id: string) => operations.find(({ operationId }) => operationId === id);

describe('schemas/openapi.yaml', () => {
  it('names exactly the routes that are served', async () => {
    const routes = vi.spyOn(express.Router.prototype, 'route');
    onTestFinished(() => routes.mockRestore());
    await startService();
    const served = routes.mock.results
      .map(({ value }) => value)
      // A route for every method only answers 405.
      .filter((route) => Object.keys(route.methods).length === 1 && !route.methods._all)
      .map((route) => `${Object.keys(route.methods)} ${route.path.replace(':id', '{id}')}`);
    const documented = operations.map(({ method, path }) => `${method} ${path.replace('/api/v1', '')}`);
    expect(served.sort()).toEqual(documented.sort());
  });

  it('leaves no object open to other fields, no reference dangling and no status or event out', () => {
    const { schemas } = document.components;
    for (const [name, schema] of Object.entries<Record<string, object>>(schemas)) {
      if (!schema.properties) continue;
      expect(schema, name).toMatchObject({ additionalProperties: false, required: Object.keys(schema.properties) });
    }
    for (const [, $ref] of JSON.stringify(document).matchAll(/"\$ref":"([^"]+)"/g)) {
      expect(
        $ref.startsWith('#') ? resolve({ $ref }).$ref === undefined : existsSync(new URL($ref, LOCATION)),
        $ref,
      ).toBe(true);
    }
    expect(schemas.EventType.enum).toEqual(Object.keys(EVENT_LEVELS));
    expect(schemas.ExecutionStatus.enum).toEqual(EXECUTION_STATUSES);
  });

  it('describes what every route answers', async () => {
    const { ask, get, trade, parts } = await startChecked();
    for (const operation of operations.filter(({ method }) => method === 'get')) {
      if (operation === named('getCandles') || operation === named('getFlatten')) continue;
      const body = await ask(operation, 200);
      for (const value of Object.values(body)) expect(value, operation.path).not.toEqual([]);
    }
    await trade({ action: 'ENTER_SHORT', price: '49000', orderType: 'limit', orderPriceOffset: '2' });
    const { clientOrderId } = (await get('/orders')).body.orders.at(-1);
    await ask(named('cancel'), 200, (request) => request.send({ clientOrderId }));
    await ask(named('resetPot'), 200, (request) => request.send({ bot: 'trend' }));
    await ask(named('checkAlert'), 200, (request) => request.send(alert()));
    for (const operation of operations.filter((each) => each.isWebhookPort && takes(each, 'Alert'))) {
      const body = alert({ action: 'EXIT_LONG', price: '49000' });
      for (const status of [202, 200]) await ask(operation, status, (request) => request.send(body));
    }
    for (const operation of operations.filter((each) => takes(each, 'BotChoice'))) {
      await ask(operation, 200, (request) => request.send({ all: true }));
    }
    const position = { bot: 'trend', instrument: 'BTCUSDT.P' };
    const { bots } = await ask(named('close'), 200, (request) => request.send(position));
    expectDocumented(named('getFlatten'), await get(`/flattens/${bots[0].id}`).expect(200));
    expectDocumented(named('getFlatten'), await get('/flattens/no-such-id').expect(404));
    const other = { instrument: BTC, marginMode: 'isolated', side: 'long', size: '1', sizeUnit: 'contracts' } as const;
    const otherPositions = [{ ...other, coins: '0.01', notional: '490' }];
    const report = { id: 'f', bot: 'trend', done: false, results: [], otherPositions };
    vi.spyOn(parts.engine, 'close').mockResolvedValue(report);
    await ask(named('close'), 202, (request) => request.send(position));
    vi.spyOn(parts.engine, 'flatten').mockResolvedValue([report]);
    await ask(named('flatten'), 202, (request) => request.send({ bot: 'trend' }));
  });

  it('describes an open position, and candles from OKX and from builtin prices', async () => {
    const { ask, get } = await startChecked();
    const ofBitcoin = (request: Test) => request.query({ instrument: BTC });
    expect(await ask(named('getCandles'), 200, ofBitcoin)).toMatchObject({ bar: null });
    const [{ id }] = (await get('/positions')).body.positions;
    expectDocumented(named('getTrade'), await get(`/trades/${id}`).expect(200));
    expectDocumented(named('getTrade'), await get('/trades/no-such-id').expect(404));

    const onOkx = await startForTest();
    onOkx.exchange.setCandle(BTC, Date.now() - 120_000, '50000');
    const { status, body } = await onOkx.admin<{ candles: object[] }>(`/api/v1/candles?instrument=${BTC}`);
    expect(body.candles).toHaveLength(1);
    expectDocumented(named('getCandles'), { status, body, type: 'application/json' } as Response);
  });

  it('describes every error and parameter', async () => {
    const { ask, get, parts } = await startChecked();
    for (const operation of operations) {
      await ask({ ...operation, method: operation.method === 'get' ? 'post' : 'get' }, 405);
      if (!operation.isWebhookPort) await ask(operation, 401, (request) => request.unset('Authorization'));
      if (operation.requestBody) {
        await ask(operation, 400, (request) => request.send('nonsense'));
        await ask(operation, 413, (request) => request.send(' '.repeat(70_000)));
      }
      if (takes(operation, 'Alert')) {
        await ask(operation, 401, (request) => request.send(alert({ signalToken: 'not-a-token-of-any-bot' })));
        await ask(operation, 422, (request) => request.send(alert({ timestamp: '2020-01-01T00:00:00Z' })));
      }
      if (!operation.path.startsWith('/api/')) continue;
      const { error } = await ask(operation, 400, (request) => request.query('nonsense=1'));
      const names = (operation.parameters ?? [])
        .map(resolve)
        .filter((each) => each.in === 'query')
        .map(({ name }) => name);
      expect(error.message.split('it takes ')[1].split(', ').sort()).toEqual(
        names.length > 0 ? names.sort() : ['none'],
      );
    }
    expectDocumented(named('getAlert'), await get('/alerts/no-such-id').expect(404));

    await parts.store.close();
    await until(async () => !(await parts.engine.isHealthy()), 'the failure to be noticed');
    for (const id of ['getHealth', 'getReadiness']) await ask(named(id), 503);
    await ask(named('postAlert'), 503, (request) => request.send(alert()));
    for (const id of ['listAlerts', 'exportAlerts', 'getAlert', 'listEvents', 'listTrades', 'getPerformance']) {
      expect((await ask(named(id), 503)).error.message).toMatch(/^the database is failing.*: .+/);
    }
  });
});
