import type { JsonObject } from '../../domain/json.js';
import { failed, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { Params } from './ccxt-client.js';
import { CODES } from './codes.js';
import type { Connection } from './connection.js';
import { type Endpoint, limitOf } from './endpoints.js';
import { digits, type Row, unlessMalformed } from './fields.js';
import type { Permit, RateLimit, RateLimits } from './rate-limit.js';
import { hasCode, outcomeOf, type Reply } from './reply.js';

const REQUEST_TIMEOUT_MS = 5000;
/** The list of instruments is about a megabyte. */
const LIST_TIMEOUT_MS = 15_000;
const MAX_WAIT_MS = 10_000;
const PAGE_SIZE = 100;
const MAX_PAGES = 200;

export const NO_ROOM: Reply = {
  kind: 'unsent',
  reason: { code: 'okx_rate_limited', message: "not sent: OKX's rate limit left no room for it in time" },
};

/** Requests inside their rate limits. */
export interface Rest {
  limit(endpoint: Endpoint, params: JsonObject): RateLimit;
  /** `onSend` is called as the request leaves. */
  call(endpoint: Endpoint, params: Params, onSend?: () => void): Promise<Reply>;
  read<T>(endpoint: Endpoint, params: Params, parse: (rows: readonly Row[]) => T): Promise<Outcome<T>>;
  /**
   * Every page of a list that comes newest first by `idField`, or a failure: never a part of it. An urgent one goes
   * ahead of the other lists that wait, as every request for one thing does.
   */
  readPages<T>(
    endpoint: Endpoint,
    params: JsonObject,
    idField: string,
    parse: (row: Row) => T,
    isUrgent?: boolean,
  ): Promise<Outcome<T[]>>;
}

export interface RestDependencies {
  connection: Connection;
  limits: RateLimits;
  redact: Redact;
  /** Null for public requests, which are not signed. */
  measureClock: (() => Promise<Outcome<void>>) | null;
}

/** The last id of a page that is as long as its others. An odd one would skip the rest of the list, or start it again. */
function cursorOf(ids: readonly string[]): string | undefined {
  const usualLength = ids.map(({ length }) => length).sort((first, second) => first - second)[
    Math.floor(ids.length / 2)
  ];
  return ids.findLast(({ length }) => length === usualLength);
}

export function createRest({ connection, limits, redact, measureClock }: RestDependencies): Rest {
  /** A read that has not left yet is as fresh for a second caller as one of their own would be. */
  const waitingReads = new Map<string, Promise<Reply>>();

  function limit(endpoint: Endpoint, params: JsonObject): RateLimit {
    const { limit: count, per, windowMs } = limitOf(endpoint);
    return limits.get(per ? `${endpoint} ${params[per]}` : endpoint, count, windowMs);
  }

  async function send(endpoint: Endpoint, params: Params, permit: Permit, onSend?: () => void): Promise<Reply> {
    const timeoutMs = endpoint.endsWith('Instruments') ? LIST_TIMEOUT_MS : REQUEST_TIMEOUT_MS;
    onSend?.();
    const reply = await connection.send(endpoint, params, { timeoutMs });
    permit.spend();
    return reply;
  }

  function callOnce(endpoint: Endpoint, params: Params, isUrgent: boolean, onSend?: () => void): Promise<Reply> {
    const rateLimit = limit(endpoint, Array.isArray(params) ? params[0] : params);
    const ready = rateLimit.take();
    if (ready) return send(endpoint, params, ready, onSend);

    const key = `${endpoint} ${JSON.stringify(params)}`;
    const isShared = !onSend && !endpoint.startsWith('privatePost');
    const reply =
      (isShared && waitingReads.get(key)) ||
      rateLimit.wait(MAX_WAIT_MS, isUrgent).then((permit) => {
        if (isShared) waitingReads.delete(key);
        return permit ? send(endpoint, params, permit, onSend) : NO_ROOM;
      });
    if (isShared) waitingReads.set(key, reply);
    return reply;
  }

  async function call(
    endpoint: Endpoint,
    params: Params,
    onSend?: () => void,
    isUrgent: boolean = true,
  ): Promise<Reply> {
    const reply = await callOnce(endpoint, params, isUrgent, onSend);
    if (!measureClock || !hasCode(reply, CODES.signedAtWrongTime)) return reply;
    return (await measureClock()).ok ? callOnce(endpoint, params, isUrgent, onSend) : reply;
  }

  async function read<T>(endpoint: Endpoint, params: Params, parse: (rows: readonly Row[]) => T): Promise<Outcome<T>> {
    return outcomeOf(await call(endpoint, params), parse, redact);
  }

  async function readPages<T>(
    endpoint: Endpoint,
    params: JsonObject,
    idField: string,
    parse: (row: Row) => T,
    isUrgent: boolean = false,
  ): Promise<Outcome<T[]>> {
    const items = new Map<string, T>();
    let after: string | undefined;
    for (let count = 0; count < MAX_PAGES; count += 1) {
      const asked = { ...params, limit: String(PAGE_SIZE), ...(after && { after }) };
      const readRow = (row: Row): { id: string | null; key: string; item: T } => {
        const id = unlessMalformed(() => digits(row, idField));
        return { id, key: id ?? JSON.stringify(row), item: parse(row) };
      };
      const page = outcomeOf(await call(endpoint, asked, undefined, isUrgent), (rows) => rows.map(readRow), redact);
      if (!page.ok) return page;
      for (const { key, item } of page.value) items.set(key, item);
      if (page.value.length < PAGE_SIZE) return succeeded([...items.values()]);
      const last = cursorOf(page.value.flatMap(({ id }) => id ?? []));
      if (last === undefined || last === after) break;
      after = last;
    }
    const message = `a list from OKX did not end within ${MAX_PAGES * PAGE_SIZE} rows, or repeated a page`;
    return failed({ kind: 'unavailable', code: 'okx_bad_reply', message });
  }

  return { limit, call, read, readPages };
}
