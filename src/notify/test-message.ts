import type { Clock } from '../domain/clock.js';
import { createRedactor, secretsOf } from '../domain/redaction.js';
import type { Settings } from '../domain/settings.js';
import { type Delivery, deliver } from './delivery.js';
import { bridgeNotice } from './log-notices.js';
import type { Notice } from './notice.js';
import { type Service, serviceOf } from './services.js';
import { lineOf } from './wording.js';

export interface TestResult {
  name: string;
  failure: string | null;
  /** What to change in the settings, even if the message arrived. */
  advice: string | null;
}

/** One message for each entry of `notifications`, in their order. It follows a chat that has moved, and is not retried. */
export function sendTestMessages(settings: Settings, clock: Clock): Promise<TestResult[]> {
  const redact = createRedactor(secretsOf(settings));

  function send(service: Service, message: string): Promise<Delivery> {
    const notice: Notice = { ...bridgeNotice(settings.bots, clock.now(), message), type: 'test', severity: 'test' };
    const text = service.escape(lineOf(notice, notice.at));
    return deliver(service, service.body(text, [notice]), { clock, redact });
  }

  return Promise.all(
    settings.notifications.map(async (notification, index): Promise<TestResult> => {
      const service = serviceOf(notification, index);
      const message = `This is a test from signal-bridge doctor. You will hear of ${notification.events.join(' and ')} here.`;
      const first = await send(service, message);
      const { move } = first;
      const { failure } = move ? await send(move.service, `${message} ${move.advice}`) : first;
      return { name: service.name, failure, advice: move?.advice ?? null };
    }),
  );
}
