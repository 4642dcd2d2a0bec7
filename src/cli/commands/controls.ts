import { createInterface } from 'node:readline';
import type { CancelReport, FlattenReport, PauseReport, PotReport, Status } from '../../domain/bridge.js';
import { money } from '../../domain/figures.js';
import { UserError } from '../../domain/user-error.js';
import type { Context } from '../context.js';
import { closeLines, flattenLines, isFlat } from '../flatten-report.js';
import { describeRestingOrder } from '../position-words.js';
import { createServiceClient, type ServiceClient } from '../service-client.js';
import { hint, print, printable, printJson, withProgress } from '../terminal.js';

export interface ControlOptions {
  bot?: string;
  all?: boolean;
  yes?: boolean;
  json?: boolean;
}

export interface CloseOptions extends Omit<ControlOptions, 'all'> {
  instrument?: string;
}

export async function setPaused(
  context: Context,
  command: 'pause' | 'resume',
  options: ControlOptions,
): Promise<number> {
  const choice = choiceOf(options);
  const client = createServiceClient(context, context.adminAccess());
  const answer = await client.ask<{ bots: PauseReport[] }>(`/${command}`, choice);
  await (options.json ? printJson(answer) : print(answer.bots.flatMap((each): string[] => pauseLines(each, context))));
  return 0;
}

/** A service that was started before an upgrade reports only `bot` and `paused`. */
export function pauseLines(
  { bot, paused, restingEntries = [], note, blocked }: PauseReport,
  context: Pick<Context, 'spell'>,
): string[] {
  if (!paused) {
    const state = blocked ? `is resumed, but takes no entries yet: ${blocked.message}` : 'takes entries again';
    return [`${bot} ${state}.`, ...(note ? [`  ${note}`] : [])];
  }
  return [
    `${bot} is paused: it takes no new entries, and exits still trade.`,
    ...restingEntries.flatMap((order): string[] => [
      `  ${order.instrument}: the resting ${describeRestingOrder(order)} can still fill.`,
      `    To cancel it: ${context.spell('cancel', order.clientOrderId)}`,
    ]),
  ];
}

export async function cancel(
  context: Context,
  { clientOrderId, json }: { clientOrderId?: string; json?: boolean },
): Promise<number> {
  if (clientOrderId === undefined)
    throw new UserError(`name the order by its id, which is listed by: ${context.spell('status')}`);
  const client = createServiceClient(context, context.adminAccess());
  const report = await withProgress('Canceling', client.ask<CancelReport>('/cancel', { clientOrderId }));
  await (json ? printJson(report) : print([cancelLine(report)]));
  return report.done && report.state !== 'filled' ? 0 : 1;
}

function cancelLine({ clientOrderId, done, state }: CancelReport): string {
  if (!done) return `Order ${clientOrderId} is NOT CANCELED yet, and can still fill. The bridge keeps at it.`;
  if (state === 'filled') return `Order ${clientOrderId} FILLED before it could be canceled.`;
  return `Order ${clientOrderId} ${state === 'canceled' ? 'is canceled' : 'does not rest'}.`;
}

export async function resetPot(context: Context, { bot, json }: Pick<ControlOptions, 'bot' | 'json'>): Promise<number> {
  if (bot === undefined) throw new UserError(`name the bot, as in: ${context.spell('reset-pot', 'trend')}`);
  const client = createServiceClient(context, context.adminAccess());
  const report = await client.ask<PotReport>('/reset-pot', { bot });
  await (json ? printJson(report) : print([potLine(report)]));
  return report.done ? 0 : 1;
}

function potLine({ bot, done, pot, potCurrency }: PotReport): string {
  if (!done) return `The pot of ${bot} is not reset yet. It will be as soon as the bridge trades its account again.`;
  return `The pot of ${bot} counts afresh.${pot === null ? '' : ` Pot left: ${money(pot, potCurrency)}.`}`;
}

export async function flatten(context: Context, options: ControlOptions): Promise<number> {
  const choice = choiceOf(options);
  const client = createServiceClient(context, context.adminAccess());
  if (!(await mayClose(client, options, 'positions'))) return 1;

  const answer = await withProgress('Flattening', client.ask<{ bots: FlattenReport[] }>('/flatten', choice));
  if (options.json) await printJson(answer);
  else {
    const resume = context.spell('resume', options.bot ?? '--all');
    await print([...answer.bots.flatMap(flattenLines), `To take entries again: ${resume}`]);
  }
  return answer.bots.every(isFlat) ? 0 : 1;
}

/** The service reads the instrument, as it would in an alert for that bot. */
export async function close(context: Context, options: CloseOptions): Promise<number> {
  const { bot, instrument } = options;
  if (bot === undefined || instrument === undefined) {
    throw new UserError(`name the bot and the instrument, as in: ${context.spell('close', 'trend', 'BTC-USDT-SWAP')}`);
  }
  const client = createServiceClient(context, context.adminAccess());
  if (!(await mayClose(client, options, `${context.redact(instrument)} position`))) return 1;

  const answer = await withProgress('Closing', client.ask<{ bots: FlattenReport[] }>('/close', { bot, instrument }));
  if (options.json) await printJson(answer);
  else {
    const lines = answer.bots.flatMap((report): string[] => closeLines(report, instrument));
    await print([...lines, `This pauses nothing. To stop new entries: ${context.spell('pause', bot)}`]);
  }
  return answer.bots.every(isFlat) ? 0 : 1;
}

function choiceOf({ bot, all }: ControlOptions): object {
  if (bot !== undefined && all) throw new UserError('name one bot or give --all, not both');
  if (bot === undefined && !all) throw new UserError('name a bot, or give --all for every bot');
  return all ? { all } : { bot };
}

/** Asks first where real money is at stake. Modes come from the running service, which the file may differ from. */
async function mayClose(client: ServiceClient, { bot, all, yes }: ControlOptions, what: string): Promise<boolean> {
  if (yes) return true;
  const live = (await client.ask<Status>('/status')).bots
    .filter(({ mode, name }): boolean => mode === 'live' && (all === true || name === bot))
    .map(({ name }): string => name);
  if (live.length === 0) return true;
  if (await isConfirmed(`closes the real ${what} of LIVE bot ${live.join(' and ')} at market`)) return true;
  hint('Nothing was changed.');
  return false;
}

async function isConfirmed(effect: string): Promise<boolean> {
  if (!process.stdin.isTTY) throw new UserError(`this ${effect}, and there is no terminal to ask on: add --yes`);
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve): void => {
    prompt.once('close', (): void => resolve(''));
    prompt.question(printable(`This ${effect}. Go ahead? [y/N] `), resolve);
  });
  prompt.close();
  return /^y(es)?$/i.test(answer.trim());
}
