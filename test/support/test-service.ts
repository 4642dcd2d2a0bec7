import { onTestFinished, type TestContext } from 'vitest';
import type { AlertFields } from './alerts.js';
import { createObservations } from './observations.js';
import { prepareService, type ServiceOptions } from './service.js';

export type TestService = Awaited<ReturnType<typeof prepareForTest>>;

/** A concurrent test must pass its own context, since vitest cannot tell which test is calling. */
type Context = Pick<TestContext, 'onTestFinished'>;

/** A service that is not started yet, and is closed when the test ends. It runs inline unless `isInline` is false. */
export async function prepareForTest(options: ServiceOptions = {}, context: Context = { onTestFinished }) {
  const service = await prepareService({ isInline: true, ...options });
  context.onTestFinished(() => {
    // A bridge that is stopping waits for its requests, so none may be left hanging.
    service.standIn.clearFaults();
    return service.close();
  });

  async function handToEngine(alert: AlertFields): Promise<string> {
    const delivery = { body: Buffer.from(JSON.stringify(alert)), isDemoPath: false, source: '127.0.0.1' };
    const receipt = await service.parts().engine.receive(delivery);
    if (receipt.status !== 'accepted') throw new Error(`the alert was not accepted: ${JSON.stringify(receipt)}`);
    return receipt.id;
  }

  return {
    ...service,
    ...createObservations(service, options.account?.mode === 'dry-run'),
    /** Gives an inline service all the alerts in one tick, which separate requests cannot promise. */
    acceptTogether: (alerts: AlertFields[]) => Promise.all(alerts.map(handToEngine)),
  };
}

export async function startForTest(options?: ServiceOptions, context?: Context): Promise<TestService> {
  const service = await prepareForTest(options, context);
  await service.start();
  return service;
}
