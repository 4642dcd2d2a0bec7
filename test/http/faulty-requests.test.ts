import { test } from 'vitest';
import { expectFaultyRequestsRefused } from './faulty-requests.js';

test('a faulty request to either port is a 4xx, and raises no problem', () => expectFaultyRequestsRefused());
