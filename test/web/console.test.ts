import { afterAll, beforeAll, describe, it } from 'vitest';
import { closeBrowser, findChromium, launchBrowser } from './browser.js';

// Each test file has a process of its own, so the pages are gathered here to share one browser.

const ADVICE = 'no Chromium was found: install it, or set CHROMIUM_PATH';
const isFound = findChromium() !== undefined;

if (!isFound && process.env.CI === 'true') {
  it('has a browser for the console in CI', () => {
    throw new Error(ADVICE);
  });
} else if (!isFound) {
  process.stderr.write(`\nSkipped the console's browser tests, since ${ADVICE}\n`);
}

describe.skipIf(!isFound)('the console', async () => {
  beforeAll(launchBrowser);
  afterAll(closeBrowser);
  await import('./pages/frame.js');
  await import('./pages/first-screen.js');
  await import('./pages/overview.js');
  await import('./pages/dialogs.js');
  await import('./pages/activity.js');
  await import('./pages/alerts.js');
  await import('./pages/alert-filters.js');
  await import('./pages/alert-outcomes.js');
  await import('./pages/back.js');
  await import('./pages/performance.js');
  await import('./pages/trade.js');
  await import('./pages/setup.js');
});
