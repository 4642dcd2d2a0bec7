import type { Clock } from '../../domain/clock.js';
import type { Settings } from '../../domain/settings.js';
import { sendTestMessages } from '../../notify/test-message.js';
import { type Finding, findingsOn } from './finding.js';

const { ok, warning, failure } = findingsOn('notifications');

export async function checkNotifications(settings: Settings, clock: Clock, shouldSend: boolean): Promise<Finding[]> {
  const { notifications, bots } = settings;
  if (notifications.length === 0 && shouldSend) {
    return [failure('targets', 'there is none to send a test to: add one under notifications')];
  }
  const findings: Finding[] = [];
  const isAnyLive = bots.some(({ account }) => account.mode === 'live');
  if (isAnyLive && !notifications.some(({ events }) => events.includes('problems'))) {
    findings.push(warning('targets', "nothing tells you of a live bot's problems: add an entry under notifications"));
  } else if (!shouldSend) {
    const count = notifications.length;
    findings.push(ok('targets', count === 0 ? 'none' : `${count}, not contacted; --notify sends each a test message`));
  }
  for (const result of shouldSend ? await sendTestMessages(settings, clock) : []) {
    findings.push(
      result.failure === null
        ? ok('test message', `${result.name} took it`)
        : failure('test message', `${result.name}: ${result.failure}`),
    );
    if (result.advice) findings.push(warning('test message', `${result.name}: ${result.advice}`));
  }
  return findings;
}
