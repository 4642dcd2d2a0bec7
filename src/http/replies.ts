import { type ServerResponse, STATUS_CODES } from 'node:http';
import type { Express, NextFunction, Request, RequestHandler, Response } from 'express';
import type { Log } from '../domain/log.js';
import type { Reason, Refusal, RefusalCode } from '../domain/reason.js';
import { messageOf } from '../domain/user-error.js';

/** TradingView resends after a 5xx and nothing else, so only what may pass by itself is one. */
const REFUSAL_STATUSES: Record<RefusalCode, number> = {
  invalid_alert: 400,
  unknown_token: 401,
  ip_not_allowed: 403,
  too_large: 413,
  stale: 422,
  future_timestamp: 422,
  unknown_instrument: 422,
  live_bot_on_demo_path: 422,
  rate_limited: 429,
  unavailable: 503,
};

export function statusOf(refusal: Refusal): number {
  return REFUSAL_STATUSES[refusal.code];
}

export function jsonHeaders(text: string): Record<string, string | number> {
  return { 'Content-Type': 'application/json; charset=utf-8', 'Content-Length': Buffer.byteLength(text) };
}

export function errorText({ code, message }: Reason): string {
  return JSON.stringify({ error: { code, message } });
}

/** Leaner than Express's `json`, which parses its own content type and checks freshness on every call. */
export function sendJson(response: ServerResponse, status: number, body: object): void {
  const text = JSON.stringify(body);
  response.writeHead(status, jsonHeaders(text)).end(text);
}

export function sendError(response: ServerResponse, status: number, error: Reason): void {
  const text = errorText(error);
  response.writeHead(status, jsonHeaders(text)).end(text);
}

export function sendRefusal(response: ServerResponse, refusal: Refusal): void {
  sendError(response, statusOf(refusal), refusal);
}

export function allowOnly(method: 'GET' | 'POST'): RequestHandler {
  return (_request: Request, response: Response): void => {
    response.setHeader('Allow', method);
    sendError(response, 405, { code: 'method_not_allowed', message: `this address takes only ${method}` });
  };
}

/** What Express and its file server throw at a request that they cannot meet. Null for a fault of the bridge's. */
export function callersFault(error: unknown): { status: number; reason: Reason } | null {
  const code = 'invalid_request';
  if (error instanceof URIError) return { status: 400, reason: { code, message: 'the path has a broken %-escape' } };
  const status: unknown = (error as { statusCode?: unknown } | null)?.statusCode;
  if (typeof status !== 'number' || status < 400 || status >= 500) return null;
  return { status, reason: { code, message: `the request's headers cannot be met: ${STATUS_CODES[status]}` } };
}

/** Ends an app's routes, so that Express never answers with HTML, a stack trace or a 500. */
export function answerTheRest(app: Express, notFound: string, log: Log): void {
  app.use((_request: Request, response: Response): void => {
    sendError(response, 404, { code: 'not_found', message: notFound });
  });
  app.use((error: unknown, request: Request, response: Response, _next: NextFunction): void => {
    const fault = callersFault(error);
    if (fault && !response.headersSent) {
      // The file server has by now described its file, which browsers may keep for a year.
      for (const name of ['ETag', 'Last-Modified']) response.removeHeader(name);
      sendError(response.setHeader('Cache-Control', 'no-store'), fault.status, fault.reason);
      return;
    }
    log.error(`${request.method} ${request.path} failed: ${messageOf(error)}`);
    if (response.headersSent) response.destroy();
    else sendRefusal(response, { code: 'unavailable', message: 'the request failed, and the log says why: try again' });
  });
}
