import type { Receipt } from '../../src/domain/bridge.js';
import type { Host } from './host.js';
import { createRandom } from './random.js';
import type { Alert } from './script.js';
import type { World } from './world.js';

/** The request is not canceled, so an instance that was frozen still takes it when it wakes. */
const PATIENCE_MS = 3000;

export interface Sender {
  /** Every final answer that an alert got, resends included. */
  receipts: Map<Alert, Receipt[]>;
  isDone(): boolean;
}

/** TradingView: posts each alert until it gets an answer other than 503, and sometimes once more. */
export function startSender(world: World, hosts: readonly Host[]): Sender {
  const { timeline, mix } = world;
  const { between, chance, pick } = createRandom(world.seed, 'sender');
  const receipts = new Map<Alert, Receipt[]>();
  const until = (moment: number) => new Promise<void>((resolve) => timeline.at(moment, resolve));
  let unanswered = 0;

  async function deliver(alert: Alert, at: number, turn?: Promise<void>): Promise<void> {
    unanswered += 1;
    await Promise.all([until(at), turn]);
    for (;;) {
      world.trace?.(`alert ${alert.body}`);
      const delivery = { body: Buffer.from(alert.body), isDemoPath: false, source: null };
      const answer = pick(hosts).ask((engine) => engine.receive(delivery));
      const receipt = await (mix.cluster ? Promise.race([answer, until(timeline.now() + PATIENCE_MS)]) : answer);
      world.trace?.(`alert ${alert.label} is answered ${JSON.stringify(receipt)}`);
      if (receipt && !(receipt.status === 'refused' && receipt.refusal.code === 'unavailable')) {
        if (!receipts.has(alert)) world.witness.acknowledgedAt.set(alert, timeline.now());
        receipts.set(alert, [...(receipts.get(alert) ?? []), receipt]);
        unanswered -= 1;
        return;
      }
      await until(timeline.now() + between(300, 2000));
    }
  }

  for (const script of world.scripts) {
    let turn: Promise<void> | undefined;
    for (const alert of script.alerts.toSorted((a, b) => a.sentAt - b.sentAt)) {
      const earlier = mix.isSenderOrderly ? turn : undefined;
      turn = deliver(alert, alert.sentAt, earlier);
      if (mix.hasResends && chance(0.4)) void deliver(alert, alert.sentAt + pick([0, 5, 3000, 9000]), earlier);
    }
  }
  return { receipts, isDone: () => unanswered === 0 };
}
