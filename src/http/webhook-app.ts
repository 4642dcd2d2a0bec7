import { setTimeout as delay } from 'node:timers/promises';
import express, { type Express, type Request, type RequestHandler, type Response } from 'express';
import type { Bridge } from '../domain/bridge.js';
import type { Log } from '../domain/log.js';
import type { ServerSettings } from '../domain/settings.js';
import { messageOf, UserError } from '../domain/user-error.js';
import { readBody, sendTooLarge, TOO_LARGE } from './body.js';
import { allowOnly, answerTheRest, sendJson, sendRefusal } from './replies.js';
import { createAllowList, directSource, forwardedSource, notAllowed } from './senders.js';
import { DEMO_PATH, OKX_PATH, WEBHOOK_PATH } from './webhook-paths.js';

const CANNOT_STORE = 'alerts cannot be stored just now: the log says why';
// This port faces the internet, so it names neither the account nor its problem.
const CANNOT_TRADE = 'an account cannot trade just now: the status command says why';
/** A sender that is not allowed is answered at once. Its body is then read only to tell whose alert was lost. */
const REFUSED_BODY_WAIT_MS = 1000;

export interface WebhookDependencies {
  bridge: Bridge;
  log: Log;
  /** Without it, anyone may send and no proxy is believed. */
  senders?: Pick<ServerSettings, 'allowIps' | 'trustProxy'>;
}

export function createWebhookApp({ bridge, log, senders }: WebhookDependencies): Express {
  const sourceOf = senders?.trustProxy ? forwardedSource : directSource;
  const isAllowed = senders?.allowIps ? createAllowList(senders.allowIps) : null;

  function takeAlerts(isDemoPath: boolean): RequestHandler {
    return async (request: Request, response: Response): Promise<void> => {
      const source = sourceOf(request);
      if (isAllowed && !isAllowed(source)) {
        const refusal = notAllowed(request, source);
        const reading = readBody(request);
        sendRefusal(response, refusal);
        const body = await Promise.race([reading, delay(REFUSED_BODY_WAIT_MS, 'gone', { ref: false })]);
        bridge.noteRefusal(refusal, source, typeof body === 'string' ? undefined : body);
        return;
      }
      const body = await readBody(request);
      if (body === 'gone') return;
      if (body === 'too_large') {
        bridge.noteRefusal(TOO_LARGE, source);
        sendTooLarge(response);
        return;
      }
      const receipt = await bridge.receive({ body, isDemoPath, source });
      if (receipt.status === 'refused') sendRefusal(response, receipt.refusal);
      else sendJson(response, receipt.status === 'accepted' ? 202 : 200, { id: receipt.id, status: receipt.status });
    };
  }

  async function healthProblem(): Promise<string | null> {
    return (await bridge.isHealthy()) ? null : CANNOT_STORE;
  }

  function sendProbe(response: Response, problem: string | null): void {
    response.setHeader('Cache-Control', 'no-store');
    if (problem) sendRefusal(response, { code: 'unavailable', message: problem });
    else sendJson(response, 200, { status: 'ok' });
  }

  const app = express().disable('x-powered-by').disable('etag');
  if (senders?.trustProxy) trustProxies(app, senders.trustProxy);
  app.post(WEBHOOK_PATH, takeAlerts(false));
  app.post(OKX_PATH, takeAlerts(false));
  app.post(DEMO_PATH, takeAlerts(true));
  app.get('/healthz', async (_request: Request, response: Response): Promise<void> => {
    sendProbe(response, await healthProblem());
  });
  app.get('/readyz', async (_request: Request, response: Response): Promise<void> => {
    sendProbe(response, (await healthProblem()) ?? (bridge.isReady() ? null : CANNOT_TRADE));
  });
  app.all([WEBHOOK_PATH, OKX_PATH, DEMO_PATH], allowOnly('POST'));
  app.all(['/healthz', '/readyz'], allowOnly('GET'));
  answerTheRest(app, `nothing is here: post alerts to ${WEBHOOK_PATH}`, log);
  return app;
}

function trustProxies(app: Express, proxies: string[] | number): void {
  try {
    app.set('trust proxy', proxies);
  } catch (error) {
    throw new UserError(`server.trustProxy cannot be used (${messageOf(error)}): write the proxy's own address`);
  }
}
