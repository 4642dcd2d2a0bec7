import { createRequire } from 'node:module';
import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import type { Bridge } from '../domain/bridge.js';
import type { Clock } from '../domain/clock.js';
import type { Log } from '../domain/log.js';
import type { Redact } from '../domain/redaction.js';
import type { Settings } from '../domain/settings.js';
import type { AuditLog, Store } from '../domain/store.js';
import { messageOf } from '../domain/user-error.js';
import { webhookUrl } from './addresses.js';
import { createAdminRouter } from './admin-router.js';
import { requireAdminToken } from './admin-token.js';
import { addChartRoutes, type ChartDependencies } from './chart-routes.js';
import { serveConsole } from './console.js';
import { addHistoryRoutes } from './history-routes.js';
import { createMetrics } from './metrics.js';
import { allowOnly, answerTheRest, callersFault, sendJson, sendRefusal } from './replies.js';
import { addSteeringRoutes } from './steering-routes.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

export interface AdminDependencies extends ChartDependencies {
  settings: Settings;
  bridge: Bridge;
  audit: AuditLog & Pick<Store, 'onEvents' | 'holdings'>;
  clock: Clock;
  log: Log;
  redact: Redact;
}

export function createAdminApp(dependencies: AdminDependencies): Express {
  const { settings, bridge, audit, clock, log, redact } = dependencies;
  const metrics = createMetrics({ settings, bridge, store: audit });
  const api = createAdminRouter(clock, redact, settings.bots);
  const { get, post } = api;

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
  post('/check', async (body, response): Promise<void> => {
    const check = await bridge.check(body);
    if ('refusal' in check) sendRefusal(response, check.refusal);
    else sendJson(response, 200, check);
  });
  addHistoryRoutes(api, { audit, clock, bots: settings.bots });
  addChartRoutes(api, dependencies);
  addSteeringRoutes(api, { settings, bridge, redact });

  const app = express().disable('x-powered-by').disable('etag');
  app.use((_request: Request, response: Response, next: NextFunction): void => {
    response.setHeader('Cache-Control', 'no-store').setHeader('X-Content-Type-Options', 'nosniff');
    next();
  });
  app.use(serveConsole());
  app.use(requireAdminToken(settings.admin.token));
  app.use('/api/v1', api.router);
  app.get('/metrics', async (_request: Request, response: Response): Promise<void> => {
    const text = await metrics.scrape();
    response.writeHead(200, { 'Content-Type': metrics.contentType }).end(text);
  });
  app.all('/metrics', allowOnly('GET'));
  app.use(explainDatabaseFailure);
  answerTheRest(app, 'nothing is here: the admin API is under /api/v1, and alerts go to server.port', log);
  return app;
}
