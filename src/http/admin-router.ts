import express, { type Request, type Response, type Router } from 'express';
import type { Clock } from '../domain/clock.js';
import type { Redact } from '../domain/redaction.js';
import type { Bot } from '../domain/settings.js';
import { CURSOR_ADVICE, type FilterName, type Filters, MAX_PAGE_SIZE, readFilters } from './audit-query.js';
import { readBody, sendTooLarge } from './body.js';
import { allowOnly, sendError, sendJson } from './replies.js';

const DEFAULT_PAGE_SIZE = 50;

/** Adds routes to the admin API. Each takes one method, and only the parameters that it names. */
export interface AdminRouter {
  readonly router: Router;
  /** A GET that writes its own answer. */
  route(
    path: string,
    allowed: readonly FilterName[],
    answer: (filters: Filters, response: Response, request: Request) => Promise<void>,
  ): void;
  /** A GET that is answered with JSON. `read` gives null for a thing that is not there. */
  get(
    path: string,
    allowed: readonly FilterName[],
    read: (query: Filters & { limit: number }, request: Request) => Promise<object | null>,
  ): void;
  post(path: string, act: (body: Buffer, response: Response) => Promise<void>): void;
  sendInvalid(response: Response, problem: string): void;
}

export function createAdminRouter(clock: Pick<Clock, 'now'>, redact: Redact, bots: readonly Bot[]): AdminRouter {
  const router = express.Router();

  function sendInvalid(response: Response, problem: string): void {
    sendError(response, 400, { code: 'invalid_request', message: redact(problem) });
  }

  function route(
    path: string,
    allowed: readonly FilterName[],
    answer: (filters: Filters, response: Response, request: Request) => Promise<void>,
  ): void {
    router.get(path, async (request: Request, response: Response): Promise<void> => {
      const reading = readFilters(request.query, allowed, clock.now(), bots);
      if ('problem' in reading) return sendInvalid(response, reading.problem);
      const { cursor } = reading.filters;
      // Only lists in order of time have a cursor in two parts.
      if (cursor !== undefined && cursor.includes('-') !== ['/activity', '/trades', '/trades.csv'].includes(path)) {
        return sendInvalid(response, `cursor is "${cursor}", which is not from this list: ${CURSOR_ADVICE}`);
      }
      await answer(reading.filters, response, request);
    });
    router.all(path, allowOnly('GET'));
  }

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
    router.post(path, async (request: Request, response: Response): Promise<void> => {
      const reading = readFilters(request.query, [], clock.now());
      if ('problem' in reading) return sendInvalid(response, reading.problem);
      const body = await readBody(request);
      if (body === 'too_large') sendTooLarge(response);
      else if (body !== 'gone') await act(body, response);
    });
    router.all(path, allowOnly('POST'));
  }

  return { router, route, get, post, sendInvalid };
}
