import type { AlertView, EventView, ExecutionView } from '../../src/domain/audit.js';
import type { CheckedExecution, FlattenReport, PositionView, Status } from '../../src/domain/bridge.js';
import type { ExecutionStatus } from '../../src/domain/execution.js';
import type { AlertFields } from './alerts.js';
import type { until as Until } from './until.js';

const OPEN_STATUSES: readonly ExecutionStatus[] = ['queued', 'running', 'resting', 'unknown'];

export interface Answer<T> {
  status: number;
  body: T;
}

export type WebhookAnswer = Answer<{ id: string; status?: string; error?: { code: string; message: string } }>;

type Awaiting = ExecutionStatus | ExecutionStatus[];

async function answerOf<T>(pending: Promise<Response>): Promise<Answer<T>> {
  const response = await pending;
  const isJson = response.headers.get('content-type')?.includes('json');
  return { status: response.status, body: (isJson ? await response.json() : await response.text()) as T };
}

/** Talks to the service through its two ports, as TradingView and the user do. */
export function createClient(site: { url: string; adminUrl: string; adminToken: string }, until: typeof Until) {
  function post(alert: AlertFields | string, path = '/webhook'): Promise<WebhookAnswer> {
    const body = typeof alert === 'string' ? alert : JSON.stringify(alert);
    const headers = { 'content-type': 'application/json' };
    return answerOf(fetch(site.url + path, { method: 'POST', body, headers }));
  }

  /** Posts an alert that must be accepted, and gives its id. */
  async function accept(alert: AlertFields | string): Promise<string> {
    const answer = await post(alert);
    if (answer.status !== 202) throw new Error(`the alert was not accepted: ${JSON.stringify(answer)}`);
    return answer.body.id;
  }

  /** A GET, or a POST when there is a body. */
  function admin<T = unknown>(path: string, body?: object | string): Promise<Answer<T>> {
    const headers = { authorization: `Bearer ${site.adminToken}`, 'content-type': 'application/json' };
    const sent = typeof body === 'object' ? JSON.stringify(body) : body;
    return answerOf(fetch(site.adminUrl + path, { method: body === undefined ? 'GET' : 'POST', headers, body: sent }));
  }

  async function ask<T>(path: string, sent?: object | string): Promise<T> {
    const { status, body } = await admin<T>(`/api/v1/${path}`, sent);
    if (status >= 300) throw new Error(`${path} answered ${status}: ${JSON.stringify(body)}`);
    return body;
  }

  /** Waits until every execution of the alert is over, or has a status that is `awaited`, and gives the first. */
  function settled(id: string, awaited?: Awaiting): Promise<ExecutionView> {
    const isThere = ({ status }: ExecutionView) =>
      awaited ? [awaited].flat().includes(status) : !OPEN_STATUSES.includes(status);
    const first = async () => {
      const { executions } = await ask<AlertView>(`alerts/${id}`);
      if (!executions.every(isThere)) throw new Error(`the executions are ${JSON.stringify(executions)}`);
      return executions[0];
    };
    return until(first, `alert ${id} to be ${awaited ?? 'over'}`);
  }

  return {
    ...{ post, accept, admin, settled },
    /** Posts an alert that must be accepted, and waits as `settled` does. */
    trade: async (alert: AlertFields | string, awaited?: Awaiting) => settled(await accept(alert), awaited),
    /** Gives the alert's id once its order rests. */
    async rest(alert: AlertFields): Promise<string> {
      const id = await accept(alert);
      await settled(id, 'resting');
      return id;
    },
    /** What the alert's first bot would do with it. */
    async check(alert: AlertFields | string): Promise<CheckedExecution> {
      const [first] = (await ask<{ executions: CheckedExecution[] }>('check', alert)).executions;
      if (!first) throw new Error('check named no execution');
      return first;
    },
    control: (action: 'pause' | 'resume' | 'flatten', body: object = { bot: 'trend' }) =>
      ask<{ bots: FlattenReport[] }>(action, body),
    status: () => ask<Status>('status'),
    alert: (id: string) => ask<AlertView>(`alerts/${id}`),
    alerts: async (query = '') => (await ask<{ alerts: AlertView[] }>(`alerts?${query}`)).alerts,
    events: async (query = '') => (await ask<{ events: EventView[] }>(`events?${query}`)).events,
    positions: async () => (await ask<{ positions: PositionView[] }>('positions')).positions,
  };
}
