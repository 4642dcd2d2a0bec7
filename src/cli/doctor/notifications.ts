import type { Clock } from '../../domain/clock.js';
import { counted } from '../../domain/figures.js';
import { createRedactor, secretsOf } from '../../domain/redaction.js';
import type { Settings } from '../../domain/settings.js';
import { obstacleToCommands } from '../../notify/telegram/check.js';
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
    findings.push(ok('targets', count === 0 ? 'none' : `${count}, nothing sent; --notify sends each a test message`));
  }
  for (const result of shouldSend ? await sendTestMessages(settings, clock) : []) {
    findings.push(
      result.failure === null
        ? ok('test message', `${result.name} took it`)
        : failure('test message', `${result.name}: ${result.failure}`),
    );
    if (result.advice) findings.push(warning('test message', `${result.name}: ${result.advice}`));
  }
  return [...findings, ...(await checkCommands(settings, clock))];
}

async function checkCommands(settings: Settings, clock: Clock): Promise<Finding[]> {
  const redact = createRedactor(secretsOf(settings));
  const findings = settings.notifications.map(async (entry, index): Promise<Finding[]> => {
    if (entry.type !== 'telegram' || !entry.commands) return [];
    const name = `notifications[${index}] (telegram)`;
    const obstacle = await obstacleToCommands(entry, clock, redact);
    if (obstacle) return [failure('commands', `${name} cannot take commands: ${obstacle}`)];
    return [ok('commands', `${name} can take commands from ${counted(entry.commands.userIds.length, 'user')}`)];
  });
  return (await Promise.all(findings)).flat();
}
