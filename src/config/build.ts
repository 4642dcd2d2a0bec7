import { isPostgresUrl } from '../domain/database-url.js';
import { type Decimal, decimal } from '../domain/decimal.js';
import type { Account, Bot, Distance, Notification, Schedule, ServerSettings, Settings } from '../domain/settings.js';
import type { Sizing } from '../domain/signal.js';
import { DEFAULT_ADMIN_PORT, DEFAULT_DATABASE, DEFAULT_PORT, defaultHosts } from './defaults.js';
import { absolutePath } from './paths.js';
import { hopsOf } from './service-rules.js';
import {
  instrumentsOf,
  tokensOf,
  type Written,
  type WrittenAccount,
  type WrittenBot,
  type WrittenDistance,
  type WrittenNotification,
  type WrittenSchedule,
} from './written.js';

export interface Surroundings {
  /** Where relative paths start. */
  directory: string;
  environment: NodeJS.ProcessEnv;
  forceDryRun: boolean;
}

function checked<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('a required setting got past the checks');
  return value;
}

function optional<From, To>(value: From | undefined, convert: (value: From) => To): To | null {
  return value === undefined ? null : convert(value);
}

function baseUrl(url: string): string {
  return url.replace(/(?<!\/)\/+$/, '');
}

function buildAccount(name: string, written: WrittenAccount, forceDryRun: boolean): Account {
  const mode = forceDryRun ? 'dry-run' : (written.mode ?? 'dry-run');
  const { apiKey, secret, passphrase } = written;
  const balances = Object.entries(written.paperBalance ?? { USDT: '10000' });
  return {
    name,
    mode,
    credentials:
      mode === 'dry-run' ? null : { apiKey: checked(apiKey), secret: checked(secret), passphrase: checked(passphrase) },
    region: written.region ?? 'global',
    urls: optional(written.restUrl, (rest) => ({ rest: baseUrl(rest), ws: baseUrl(checked(written.wsUrl)) })),
    proxy: written.proxy ?? null,
    usdCurrency: written.usdCurrency?.toUpperCase() ?? null,
    // A real order is never sized from a made-up price, whatever is left in the file from a dry run.
    marketData: mode === 'dry-run' ? (written.marketData ?? 'okx') : 'okx',
    paperBalance: Object.fromEntries(balances.map(([currency, amount]) => [currency, decimal(amount)])),
  };
}

function keysOf({ apiKey, secret, passphrase }: WrittenAccount = {}): string[] {
  return [apiKey, secret, passphrase].filter((key) => key !== undefined);
}

function buildSizing({ investmentType, amount }: Sizing): Sizing {
  return { investmentType, amount: decimal(amount).toFixed() };
}

function buildDistance({ percent, basis = 'price' }: WrittenDistance): Distance {
  return { percent: decimal(percent), basis };
}

function buildSchedule(written: WrittenSchedule): Schedule {
  return {
    timezone: written.timezone ?? 'UTC',
    rules: (written.rules ?? []).map(({ start, end, days }) => ({
      start: start.padStart(5, '0'),
      end: end.padStart(5, '0'),
      days: days ?? ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'],
    })),
    exceptOnce: written.exceptOnce ?? [],
    exceptYearly: written.exceptYearly ?? [],
  };
}

function buildInvestment(written = 'account'): Decimal | 'account' {
  return written === 'account' ? written : decimal(written);
}

function buildBot(name: string, written: WrittenBot, accounts: ReadonlyMap<string, Account>): Bot {
  return {
    name,
    account: checked(accounts.get(checked(written.account))),
    signalTokens: tokensOf(written),
    instruments: instrumentsOf(written),
    investment: buildInvestment(written.investment),
    leverage: decimal(written.leverage ?? 1),
    marginMode: written.marginMode ?? 'cross',
    multipleEntries: written.multipleEntries?.toLowerCase() !== 'false',
    orderType: written.orderType ?? null,
    orderPriceOffset: optional(written.orderPriceOffset, (offset) => decimal(offset).toFixed()),
    entry: optional(written.entry, buildSizing),
    exit: optional(written.exit, buildSizing),
    limitOrderTtlSeconds: optional(written.limitOrderTtlSeconds, Number),
    lateExits: written.lateExits ?? 'discard',
    reorderWindowMs: Number(written.reorderWindowMs ?? 2000),
    aliases: new Map(
      Object.entries(written.aliases ?? {}).map(([ticker, { instrument, scale }]) => [
        ticker.toUpperCase(),
        { instrument, scale: decimal(scale ?? 1) },
      ]),
    ),
    stopLoss: optional(written.stopLoss, buildDistance),
    takeProfit: optional(written.takeProfit, buildDistance),
    trailingStop: optional(written.trailingStop, ({ percent, activationPercent }) => ({
      percent: decimal(percent),
      activationPercent: optional(activationPercent, decimal),
    })),
    risk: {
      maxOrderNotional: optional(written.risk?.maxOrderNotional, decimal),
      maxPositionNotional: optional(written.risk?.maxPositionNotional, decimal),
      maxOpenPositions: optional(written.risk?.maxOpenPositions, Number),
      maxDailyLoss: optional(written.risk?.maxDailyLoss, decimal),
    },
    schedule: optional(written.schedule, buildSchedule),
  };
}

function buildNotification(written: WrittenNotification): Notification {
  const type = checked(written.type);
  const events = [...new Set(written.events ?? (['trades', 'problems'] as const))];
  if (type !== 'telegram') return { type, events, url: checked(written.url) };
  const apiUrl = baseUrl(written.apiUrl ?? 'https://api.telegram.org');
  const commands = written.commands && { commands: { userIds: [...new Set(written.commands.userIds.map(Number))] } };
  return { type, events, botToken: checked(written.botToken), chatId: checked(written.chatId), apiUrl, ...commands };
}

function buildServer({ server = {} }: Written, { directory, environment }: Surroundings): ServerSettings {
  return {
    host: server.host ?? defaultHosts(environment).server,
    port: Number(server.port ?? DEFAULT_PORT),
    publicUrl: optional(server.publicUrl, baseUrl),
    allowIps: server.allowIps ?? null,
    trustProxy: hopsOf(server.trustProxy) ?? optional(server.trustProxy, (proxies) => [proxies].flat()),
    tls: optional(server.tls, ({ cert, key }) => ({
      cert: absolutePath(cert, directory),
      key: absolutePath(key, directory),
    })),
    maxAlertsPerMinute: Number(server.maxAlertsPerMinute ?? 6000),
  };
}

export function buildAdmin({ admin = {} }: Written, environment: NodeJS.ProcessEnv): Settings['admin'] {
  return {
    host: admin.host ?? defaultHosts(environment).admin,
    port: Number(admin.port ?? DEFAULT_ADMIN_PORT),
    token: checked(admin.token),
  };
}

/** Fills in the defaults of settings in which the checks found no fault. */
export function buildSettings(written: Written, surroundings: Surroundings): Settings {
  const { database = DEFAULT_DATABASE } = written;
  const accounts = Object.entries(checked(written.accounts)).map(([name, account]) =>
    buildAccount(name, account, surroundings.forceDryRun),
  );
  const byName = new Map(accounts.map((account) => [account.name, account]));
  return {
    server: buildServer(written, surroundings),
    admin: buildAdmin(written, surroundings.environment),
    database: isPostgresUrl(database) ? database : absolutePath(database, surroundings.directory),
    accounts,
    bots: Object.entries(checked(written.bots)).map(([name, bot]) => buildBot(name, bot, byName)),
    notifications: (written.notifications ?? []).map(buildNotification),
    unusedKeys: accounts.flatMap(({ name, credentials }) => (credentials ? [] : keysOf(written.accounts?.[name]))),
  };
}
