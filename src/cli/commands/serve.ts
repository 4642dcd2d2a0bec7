import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { DEFAULT_SETTINGS_PATH, writeInitialSettings } from '../../config/init.js';
import type { Log } from '../../domain/log.js';
import type { Bot, Settings } from '../../domain/settings.js';
import { messageOf } from '../../domain/user-error.js';
import { localOrigin, webhookUrl } from '../../http/addresses.js';
import type { Context } from '../context.js';
import type { LogLevel } from '../log.js';
import { openService } from '../service.js';
import { wire } from '../wiring.js';

/** Docker kills a container 10 s after asking it to stop. */
const SHUTDOWN_DEADLINE_MS = 9500;

export interface ServeOptions {
  dryRun?: boolean;
  abandon?: boolean;
  logLevel: LogLevel;
}

export async function serve(context: Context, options: ServeOptions): Promise<number> {
  const stop = watchForStop();
  const isFirstRun =
    resolve(context.settingsPath) === resolve(DEFAULT_SETTINGS_PATH) && !existsSync(context.settingsPath);
  if (isFirstRun) writeInitialSettings(context.settingsPath, 'builtin');
  const settings = context.settings({ forceDryRun: options.dryRun ?? false });
  const parts = await wire(settings, { access: 'write', logLevel: options.logLevel, logStream: process.stdout });
  const { log } = parts;
  exitOnBugs(log);
  if (isFirstRun) log.info(`Wrote ${context.settingsPath}, with dry-run settings and new tokens`);
  for (const warning of context.settingsWarnings()) log.warn(`In ${context.settingsPath}, ${warning}`);

  const service = await openService(parts);
  try {
    if (stop.isAsked()) return 0;
    await service.start({ abandon: options.abandon ?? false });
    announce(context, log, service.settings);
    log.info(`Stopping on ${await stop.asked}: settling the orders in flight`);
  } finally {
    await service.close();
  }
  log.info('Stopped');
  return 0;
}

function watchForStop(): { asked: Promise<string>; isAsked(): boolean } {
  let isAsked = false;
  const asked = new Promise<string>((resolve): void => {
    // A repeat is ignored: under npm, one Ctrl-C arrives twice.
    for (const signal of ['SIGTERM', 'SIGINT']) {
      process.on(signal, (): void => {
        // Work is stored before it is done, so whatever this cuts short resumes at the next start.
        if (!isAsked) setTimeout((): never => process.exit(0), SHUTDOWN_DEADLINE_MS);
        isAsked = true;
        resolve(signal);
      });
    }
  });
  return { asked, isAsked: (): boolean => isAsked };
}

/** Node's own report of an uncaught error would not be redacted. */
function exitOnBugs(log: Log): void {
  process.on('uncaughtException', (error: unknown): void => {
    const stack = error instanceof Error ? error.stack : undefined;
    log.error(`Stopping on a bug; stored work resumes at the next start: ${messageOf(error)}`, { stack });
    process.exit(1);
  });
}

function announce(context: Context, log: Log, { server, admin, bots }: Settings): void {
  const listening = `listening on ${server.host}:${server.port}`;
  const isPlain = server.publicUrl === null && localOrigin(server).includes(server.host);
  log.info(`Webhook: ${webhookUrl(server)}${isPlain ? '' : ` (${listening})`}`);
  log.info(`Console: ${localOrigin(admin)}/ (sign in with admin.token from ${context.settingsPath})`);
  log.info(`Admin API: ${localOrigin(admin)}/api/v1`);
  for (const bot of bots) {
    const instruments = bot.instruments === 'all-usdt-swaps' ? 'every USDT perpetual' : bot.instruments.join(', ');
    log[bot.account.mode === 'live' ? 'warn' : 'info'](`Bot ${bot.name} trades ${instruments}: ${describeMode(bot)}`);
  }
  const isAnyLive = bots.some((bot): boolean => bot.account.mode === 'live');
  log.info(`Next, in another terminal: ${context.spell(isAnyLive ? 'status' : 'send')}`);
}

function describeMode({ account }: Bot): string {
  if (account.mode === 'live') return `*** LIVE, WITH REAL MONEY *** on OKX account ${account.name}`;
  if (account.mode === 'demo') return `demo, with OKX's play money on account ${account.name}`;
  return account.marketData === 'builtin'
    ? "dry run, on paper at builtin prices (the alert's price or a fixed one, not the market's)"
    : "dry run, on paper at OKX's prices";
}
