import { test as base, vi } from 'vitest';
import type { ServiceOptions } from '../support/service.js';
import { prepareForTest, startForTest, type TestService } from '../support/test-service.js';

export const OWN_PROCESS = { isInline: false };

// Most of these tests sit out an order's deadline, which costs nothing when they do it together.
vi.setConfig({ maxConcurrency: 40, testTimeout: 120_000 });

type Open = (options?: ServiceOptions) => Promise<TestService>;

/** `prepareForTest` and `startForTest`, each tied to the concurrent test that asks for it. */
export const test = base.extend<{ prepare: Open; start: Open }>({
  prepare: ({ onTestFinished }, use) => use((options) => prepareForTest(options, { onTestFinished })),
  start: ({ onTestFinished }, use) => use((options) => startForTest(options, { onTestFinished })),
});
