import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { raiseConnectTimeout } from '../../src/cli/connect-timeout.js';

it.each([
  [250, 1000],
  [5000, 5000],
])("makes Node's %i ms for each address %i ms", (givenMs, expectedMs) => {
  const usualMs = getDefaultAutoSelectFamilyAttemptTimeout();
  onTestFinished(() => setDefaultAutoSelectFamilyAttemptTimeout(usualMs));
  setDefaultAutoSelectFamilyAttemptTimeout(givenMs);
  raiseConnectTimeout();
  expect(getDefaultAutoSelectFamilyAttemptTimeout()).toBe(expectedMs);
});
