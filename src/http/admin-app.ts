import { createRequire } from 'node:module';
import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import type { Bridge, FlattenReport } from '../domain/bridge.js';
import type { Clock } from '../domain/clock.js';
import type { Log } from '../domain/log.js';
import { tradeView } from '../domain/performance-tally.js';
import type { Redact } from '../domain/redaction.js';
import type { Settings } from '../domain/settings.js';
import type { AuditLog, Store } from '../domain/store.js';
import { messageOf } from '../domain/user-error.js';
import { webhookUrl } from './addresses.js';
import { requireAdminToken } from './admin-token.js';
import { sendAlertCsv } from './alert-download.js';
import { CURSOR_ADVICE, type FilterName, type Filters, isStorable, MAX_PAGE_SIZE, readFilters } from './audit-query.js';
import { readBody, sendTooLarge } from './body.js';
import { serveConsole } from './console.js';
import { readBotChoice, readPositionChoice } from './control-bodies.js';
import { createMetrics } from './metrics.js';
import { createPerformanceReader } from './performance-reader.js';
import { allowOnly, answerTheRest, callersFault, sendError, sendJson, sendRefusal } from './replies.js';

const DEFAULT_PAGE_SIZE = 50;
const PAGE_FILTERS: readonly FilterName[] = ['bot', 'since', 'limit', 'cursor'];
const ALERT_FILTERS: readonly FilterName[] = [...PAGE_FILTERS, 'status', 'instrument'];

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

export interface AdminDependencies {
  settings: Settings;
  bridge: Bridge;
  audit: AuditLog & Pick<Store, 'onEvents'>;
  clock: Clock;
  log: Log;
  redact: Redact;
}

export function createAdminApp({ settings, bridge, audit, clock, log, redact }: AdminDependencies): Express {
  const readPerformance = createPerformanceReader(audit, clock);
  const metrics = createMetrics({ settings, bridge, store: audit });
  const api = express.Router();

  function sendInvalid(response: Response, problem: string): void {
    sendError(response, 400, { code: 'invalid_request', message: redact(problem) });
  }

  function route(
    path: string,
    allowed: readonly FilterName[],
    answer: (filters: Filters, response: Response, request: Request) => Promise<void>,
  ): void {
    api.get(path, async (request: Request, response: Response): Promise<void> => {
      const reading = readFilters(request.query, allowed, clock.now());
      if ('problem' in reading) return sendInvalid(response, reading.problem);
      const { cursor } = reading.filters;
      // Only trades have a cursor in two parts.
      if (cursor !== undefined && cursor.includes('-') !== (path === '/trades')) {
        return sendInvalid(response, `cursor is "${cursor}", which is not from this list: ${CURSOR_ADVICE}`);
      }
      await answer(reading.filters, response, request);
    });
    api.all(path, allowOnly('GET'));
  }

  /** `read` gives null for a thing that is not there. */
  function get(
    path: string,
    allowed: readonly FilterName[],
    read: (query: Filters & { limit: number }, request: Request) => Promise<object | null>,
  ): void {
    route(path, allowed, async (filters, response, request): Promise<void> => {
      const query = { ...filters, limit: filters.limit ?? DEFAULT_PAGE_SIZE };
      if (query.limit > MAX_PAGE_SIZE) {
        return sendInvalid(response, `limit is ${query.limit}: write at most ${MAX_PAGE_SIZE}, and follow "next"`);
      }
      const found = await read(query, request);
      if (found) sendJson(response, 200, found);
      else sendError(response, 404, { code: 'not_found', message: 'nothing in the audit log has that id' });
    });
  }

  function post(path: string, act: (body: Buffer, response: Response) => Promise<void>): void {
    api.post(path, async (request: Request, response: Response): Promise<void> => {
      const reading = readFilters(request.query, [], clock.now());
      if ('problem' in reading) return sendInvalid(response, reading.problem);
      const body = await readBody(request);
      if (body === 'too_large') sendTooLarge(response);
      else if (body !== 'gone') await act(body, response);
    });
    api.all(path, allowOnly('POST'));
  }

  function control(path: string, act: (bots: readonly string[], response: Response) => Promise<void>): void {
    post(path, async (body: Buffer, response: Response): Promise<void> => {
      const choice = readBotChoice(body, settings.bots, redact);
      if ('problem' in choice) sendInvalid(response, choice.problem);
      else await act(choice.bots, response);
    });
  }

  async function setPaused(bots: readonly string[], paused: boolean, response: Response): Promise<void> {
    await bridge.setPaused(bots, paused);
    sendJson(response, 200, { bots: bots.map((bot): object => ({ bot, paused })) });
  }

  async function explainDatabaseFailure(
    error: unknown,
    request: Request,
    response: Response,
    next: NextFunction,
  ): Promise<void> {
    if (callersFault(error) || response.headersSent || (await bridge.isHealthy())) return next(error);
    const doubt =
      request.method === 'POST' ? ', so the request may not have been carried out (check your positions on OKX)' : '';
    const message = `the database is failing${doubt}: ${redact(messageOf(error))}`;
    sendRefusal(response, { code: 'unavailable', message });
  }

  get(
    '/status',
    [],
    async (): Promise<object> => ({ ...(await bridge.status()), webhookUrl: webhookUrl(settings.server), version }),
  );
  get('/positions', [], async (): Promise<object> => ({ positions: await bridge.positions() }));
  get('/orders', [], async (): Promise<object> => ({ orders: await bridge.restingOrders() }));
  get('/alerts', ALERT_FILTERS, async (query): Promise<object> => {
    const { items, next } = await audit.alerts(query);
    return { alerts: items, next };
  });
  route('/alerts.csv', ALERT_FILTERS, (filters, response): Promise<void> => sendAlertCsv(response, audit, filters));
  get('/alerts/:id', [], async (_query, request): Promise<object | null> => {
    const id = String(request.params.id);
    return isStorable(id) ? audit.alert(id) : null;
  });
  get('/events', PAGE_FILTERS, async (query): Promise<object> => {
    const { items, next } = await audit.events(query);
    return { events: items, next };
  });
  get('/trades', [...PAGE_FILTERS, 'mode'], async (query): Promise<object> => {
    const { items, next } = await audit.trades(query);
    return { trades: items.map(tradeView), next };
  });
  get(
    '/performance',
    ['bot', 'mode', 'since'],
    async ({ bot, mode, since }): Promise<object> => ({ performance: await readPerformance({ bot, mode, since }) }),
  );
  post('/check', async (body, response): Promise<void> => {
    const check = await bridge.check(body);
    if ('refusal' in check) sendRefusal(response, check.refusal);
    else sendJson(response, 200, check);
  });
  control('/pause', (bots, response): Promise<void> => setPaused(bots, true, response));
  control('/resume', (bots, response): Promise<void> => setPaused(bots, false, response));
  control('/flatten', async (bots, response): Promise<void> => sendFlattens(response, await bridge.flatten(bots)));
  post('/close', async (body, response): Promise<void> => {
    const choice = readPositionChoice(body, settings.bots, redact);
    if ('problem' in choice) sendInvalid(response, choice.problem);
    else sendFlattens(response, [await bridge.close(choice.bot, choice.instrument)]);
  });

  const app = express().disable('x-powered-by').disable('etag');
  app.use((_request: Request, response: Response, next: NextFunction): void => {
    response.setHeader('Cache-Control', 'no-store').setHeader('X-Content-Type-Options', 'nosniff');
    next();
  });
  app.use(serveConsole());
  app.use(requireAdminToken(settings.admin.token));
  app.use('/api/v1', api);
  app.get('/metrics', async (_request: Request, response: Response): Promise<void> => {
    const text = await metrics.scrape();
    response.writeHead(200, { 'Content-Type': metrics.contentType }).end(text);
  });
  app.all('/metrics', allowOnly('GET'));
  app.use(explainDatabaseFailure);
  answerTheRest(app, 'nothing is here: the admin API is under /api/v1, and alerts go to server.port', log);
  return app;
}

function sendFlattens(response: Response, reports: readonly FlattenReport[]): void {
  sendJson(response, reports.every((report): boolean => report.done) ? 200 : 202, { bots: reports });
}
