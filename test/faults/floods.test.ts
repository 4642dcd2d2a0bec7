import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { expect } from 'vitest';
import { openConnection, readValue } from '../../src/store/sqlite/library.js';
import { SIGNAL_TOKEN } from '../support/alerts.js';
import { cutOff } from '../support/faults.js';
import type { TestService } from '../support/test-service.js';
import { OWN_PROCESS, test } from './fixture.js';

const SENDERS = 50;

/** Posts `count` bodies, and counts the answers by status. `fetch` would cost more than the bridge does. */
async function flood(service: TestService, count: number, bodyOf: (index: number) => string | Buffer) {
  const agent = new Agent({ keepAlive: true });
  const statuses: Record<number, number> = {};
  let next = 0;
  async function sender(): Promise<void> {
    while (next < count) {
      const sent = request(`${service.url}/webhook`, { method: 'POST', agent }).end(bodyOf(next++));
      const [response] = await once(sent, 'response');
      await once(response.resume(), 'end');
      statuses[response.statusCode] = (statuses[response.statusCode] ?? 0) + 1;
    }
  }
  await Promise.all(Array.from({ length: SENDERS }, sender)).finally(() => agent.destroy());
  return statuses;
}

function footprint(service: TestService): { databaseBytes: number; logLines: number } {
  const database = openConnection(service.folder.file('bridge.db'), { isReadOnly: true });
  const pragma = (name: string) => Number(readValue(database, `SELECT * FROM pragma_${name}`));
  const databaseBytes = pragma('page_count') * pragma('page_size');
  database.close();
  return { databaseBytes, logLines: service.output().split('\n').length };
}

/** Once a first flood has used up its allowance, a second leaves next to nothing, and a good alert trades during it. */
async function expectFloodContained(service: TestService, status: number, bodyOf: (index: number) => string | Buffer) {
  expect(await flood(service, 800, bodyOf)).toEqual({ [status]: 800 });
  await service.untilEvent('refusals_dropped');
  const before = footprint(service);
  const [statuses, execution] = await Promise.all([
    flood(service, 500, bodyOf),
    service.trade(service.universal('ENTER_LONG')),
  ]);

  expect(statuses).toEqual({ [status]: 500 });
  expect(execution.status).toBe('filled');
  const after = footprint(service);
  expect(after.databaseBytes - before.databaseBytes).toBeLessThan(200_000);
  expect(after.logLines - before.logLines).toBeLessThan(30);
  expect(service.output()).not.toContain(SIGNAL_TOKEN);
}

test.concurrent('a flood of wrong tokens fills neither disk nor log, and a good alert trades', async ({ start }) => {
  const service = await start({ server: { maxAlertsPerMinute: 10 } });
  await expectFloodContained(service, 401, (index) =>
    JSON.stringify(
      service.universal('ENTER_LONG', { signalToken: `not-the-right-one-${index}`, id: 'x'.repeat(2000) }),
    ),
  );
});

test.concurrent('a flood of malformed bodies fills neither disk nor log, and a good alert trades', async ({
  start,
}) => {
  const service = await start();
  const shapes = [
    `{"signalToken":"${SIGNAL_TOKEN}","action":"${'x'.repeat(2000)}`,
    '['.repeat(2000),
    Buffer.alloc(2000, 0xfe),
    '',
  ];
  await expectFloodContained(service, 400, (index) => shapes[index % 10] ?? shapes[0] ?? '');
});

test.concurrent('a runaway alert is cut off at maxAlertsPerMinute', async ({ start }) => {
  const service = await start({ server: { maxAlertsPerMinute: 2 } });
  const statuses = await flood(service, 50, () => JSON.stringify(service.universal('EXIT_LONG')));
  expect(statuses).toEqual({ 202: 2, 429: 48 });
});

test.concurrent('slow and oversized requests are cut off while a good alert trades', async ({ start }) => {
  const service = await start();
  const answers = [100, 100_000].map(async (length) => {
    const socket = connect(Number(new URL(service.url).port), '127.0.0.1').on('error', () => {});
    socket.write(`POST /webhook HTTP/1.1\r\nHost: bridge\r\nContent-Length: ${length}\r\n\r\n{`);
    const [answer] = await once(socket, 'data');
    await new Promise((resolve) => socket.resume().on('close', resolve));
    return String(answer).split(' ')[1];
  });
  await service.trade(service.universal('ENTER_LONG'));

  expect(await Promise.all(answers)).toEqual(['408', '413']);
  await service.expectFills(['buy 1']);
});

test.concurrent('with 10,000 alerts waiting the next is answered 503, until there is room', async ({ prepare }) => {
  const service = await prepare({ ...OWN_PROCESS, server: { maxAlertsPerMinute: 20_000 }, waitFor: 'healthy' });
  const restore = cutOff(service);
  await service.start();
  const exit = () => service.universal('EXIT_LONG', { maxLag: '3600' });
  expect(await flood(service, 10_000, () => JSON.stringify(exit()))).toEqual({ 202: 10_000 });

  const extra = exit();
  const { status, body } = await service.post(extra);
  expect(status).toBe(503);
  expect(body.error?.message).toContain('10,000 alerts are waiting');
  restore();
  await service.until(async () => (await service.post(extra)).status === 202, 'room in the queue');
});
