import { inject, test } from 'vitest';
import { newDatabase } from '../../support/postgres.js';
import { expectFaultyRequestsRefused } from '../faulty-requests.js';

test('a faulty request to either port is a 4xx, and raises no problem', async () => {
  await expectFaultyRequestsRefused(await newDatabase(inject('postgresUrl')));
});
