import { createInterface } from 'node:readline';
import type { FlattenReport, Status } from '../../domain/bridge.js';
import { UserError } from '../../domain/user-error.js';
import type { Context } from '../context.js';
import { closeLines, flattenLines, isFlat } from '../flatten-report.js';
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
  const answer = await client.ask<{ bots: { bot: string }[] }>(`/${command}`, choice);
  const state = command === 'pause' ? 'is paused: entries are denied, and exits still trade' : 'takes entries again';
  await (options.json ? printJson(answer) : print(answer.bots.map(({ bot }): string => `${bot} ${state}.`)));
  return 0;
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
