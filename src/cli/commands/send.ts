import { setTimeout as sleep } from 'node:timers/promises';
import type { AlertView } from '../../domain/audit.js';
import type { Status } from '../../domain/bridge.js';
import type { ExecutionStatus } from '../../domain/execution.js';
import type { Bot, Settings } from '../../domain/settings.js';
import { UserError } from '../../domain/user-error.js';
import { DEMO_PATH, WEBHOOK_PATH } from '../../http/webhook-paths.js';
import { type Context, findBot } from '../context.js';
import { createServiceClient, type ServiceClient } from '../service-client.js';
import { hint, print, printJson, withProgress } from '../terminal.js';
import { type TestAlertOptions, testAlert } from '../test-alert.js';
import { describeExecution, describeReason } from '../wording.js';

const OUTCOME_WAIT_MS = 15_000;
const POLL_INTERVAL_MS = 50;
const AT_WORK: readonly ExecutionStatus[] = ['queued', 'running', 'unknown'];
const WENT_WELL: readonly ExecutionStatus[] = ['filled', 'resting', 'skipped'];

export interface SendOptions extends TestAlertOptions {
  bot?: string;
  live?: boolean;
  json?: boolean;
}

export async function send(context: Context, options: SendOptions): Promise<number> {
  const settings = context.settings();
  const bot = findBot(settings, options.bot);
  const client = createServiceClient(context, settings.admin);
  const status = await client.ask<Status>('/status');
  const live = liveBotsReached(bot, settings, status);
  if (live.length > 0 && !options.live) {
    throw new UserError(`this token reaches LIVE bot ${live.join(' and ')}: add --live to trade real money`);
  }
  if (bot.entry && options.action.startsWith('ENTER')) {
    hint(`The entry setting of bot ${bot.name} decides the size: ${bot.entry.investmentType} ${bot.entry.amount}.`);
  }

  const account = status.accounts.find(({ name }): boolean => name === bot.account.name);
  const text = testAlert(bot, options, Date.now() + (account?.clockOffsetMs ?? 0));
  // The demo path never reaches a live bot, even where the service has other tokens than the file has now.
  const answer = await client.deliver(settings.server, options.live ? WEBHOOK_PATH : DEMO_PATH, text);
  if ('error' in answer) {
    if (answer.error.code === 'live_bot_on_demo_path') {
      throw new UserError('this token reaches a LIVE bot in the running bridge: add --live to trade real money');
    }
    await (options.json ? printJson(answer) : print([`Refused: ${describeReason(answer.error)}`]));
    if (answer.error.code === 'ip_not_allowed') {
      hint(
        `This test alert comes from the bridge's own machine, and server.allowIps applies to it too. Add that address in ${context.settingsPath} and restart; ` +
          `behind a proxy, set server.trustProxy as well. To try a message without sending it: ${context.spell('check')}`,
      );
    }
    return 1;
  }

  const alert = await withProgress('Accepted; waiting for the outcome', outcomeOf(answer.value.id, client));
  if (options.json) await printJson(alert);
  else
    await print([
      ...alert.executions.flatMap((each) => describeExecution(alert, each)),
      `Each step: ${context.spell('audit', alert.id)}`,
    ]);
  if (isAtWork(alert)) {
    hint(`The bridge is still at work on it, so do not send it again. To see why: ${context.spell('status')}`);
  }
  return alert.executions.every((execution): boolean => WENT_WELL.includes(execution.status)) ? 0 : 1;
}

/** Modes come from the running service, which flags or a later edit may have set apart from the file. */
function liveBotsReached(bot: Bot, settings: Settings, status: Status): string[] {
  const [token = ''] = bot.signalTokens;
  return settings.bots
    .filter((other): boolean => other.signalTokens.includes(token))
    .map((other): string => other.name)
    .filter((name): boolean =>
      status.bots.some((running): boolean => running.name === name && running.mode === 'live'),
    );
}

function isAtWork(alert: AlertView): boolean {
  return alert.executions.some((execution): boolean => AT_WORK.includes(execution.status));
}

async function outcomeOf(id: string, client: ServiceClient): Promise<AlertView> {
  const deadline = performance.now() + OUTCOME_WAIT_MS;
  for (;;) {
    const alert = await client.ask<AlertView>(`/alerts/${encodeURIComponent(id)}`);
    if (!isAtWork(alert) || performance.now() > deadline) return alert;
    await sleep(POLL_INTERVAL_MS);
  }
}
