import supertest from 'supertest';
import { startForTest } from '../support/test-service.js';
import { ADMIN_TOKEN, alert, PAPER_SETTINGS } from './fixtures.js';

/** The service on paper with builtin prices, and supertest on both its ports, until the test ends. */
export async function startService(overrides: object = {}, server: Record<string, unknown> = {}) {
  const extra = { ...PAPER_SETTINGS, ...overrides };
  const service = await startForTest({ extra, server, adminToken: ADMIN_TOKEN, waitFor: 'listening' });
  const webhook = supertest(service.url);
  const anonymous = supertest(service.adminUrl);
  const get = (path: string) => anonymous.get(`/api/v1${path}`).auth(ADMIN_TOKEN, { type: 'bearer' });
  const post = (path: string, body?: string | object) =>
    anonymous.post(`/api/v1${path}`).auth(ADMIN_TOKEN, { type: 'bearer' }).send(body);

  /** Gives the whole alert, once it is over or rests. */
  async function trade(fields?: object) {
    const id = await service.accept(alert(fields));
    return service.until(async () => {
      const { body } = await get(`/alerts/${id}`);
      return !['queued', 'running'].includes(body.executions[0].status) && body;
    }, 'the alert to settle');
  }

  return { parts: service.parts(), port: Number(new URL(service.url).port), webhook, anonymous, get, post, trade };
}
