/** Runs a case on the stand-in, on paper or on both, side by side with the other cases of its file. */
import { test } from 'vitest';
import type { StandInOptions } from '../stand-in/server.js';
import type { ServiceOptions } from './service.js';
import { startForTest, type TestService } from './test-service.js';

type Options = Omit<ServiceOptions, 'account' | 'standIn'> & { standIn?: StandInOptions };
type Case = (start: (options?: Options) => Promise<TestService>) => Promise<void>;

export function onOkx(name: string, body: Case): void {
  test.concurrent(`OKX: ${name}`, (context) => body((options) => startForTest(options, context)));
}

/** The paper account starts with the stand-in's balances. */
export function onPaper(name: string, body: Case): void {
  test.concurrent(`paper: ${name}`, (context) =>
    body((options) => {
      const account = { mode: 'dry-run', paperBalance: options?.standIn?.balances };
      return startForTest({ ...options, account }, context);
    }));
}

export function onBoth(name: string, body: Case): void {
  onOkx(name, body);
  onPaper(name, body);
}
