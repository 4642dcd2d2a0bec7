import type { Decimal, DecimalText } from './decimal.js';
import type { OrderType, Sizing } from './signal.js';

export type Mode = 'dry-run' | 'demo' | 'live';
export type Region = 'global' | 'eea' | 'us' | 'tr';
/** Real money first, which is the order in which they are shown. */
export const MODES_LIVE_FIRST: readonly Mode[] = ['live', 'demo', 'dry-run'];
export type MarginMode = 'cross' | 'isolated';
export type Weekday = 'mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun';

export interface Credentials {
  apiKey: string;
  secret: string;
  passphrase: string;
}

export interface Account {
  name: string;
  mode: Mode;
  /** Null in dry run. */
  credentials: Credentials | null;
  region: Region;
  /** When set, no other host is contacted. */
  urls: { rest: string; ws: string } | null;
  /** An `http://`, `https://` or `socks5://` URL, which may hold a user and a password. For REST and streams alike. */
  proxy: string | null;
  /** In upper case: what pays for spot pairs that take several kinds of dollar. */
  usdCurrency: string | null;
  marketData: 'okx' | 'builtin';
  paperBalance: Record<string, Decimal>;
}

export interface Distance {
  percent: Decimal;
  /** `pnl` reads `percent` as a share of the margin. */
  basis: 'price' | 'pnl';
}

export interface RiskLimits {
  maxOrderNotional: Decimal | null;
  maxPositionNotional: Decimal | null;
  maxOpenPositions: number | null;
  maxDailyLoss: Decimal | null;
}

export interface Schedule {
  timezone: string;
  /** `start` and `end` are `HH:MM`. With no rule, every day is open all day. */
  rules: { start: string; end: string; days: Weekday[] }[];
  /** `YYYY-MM-DD`. */
  exceptOnce: string[];
  /** `MM-DD`. */
  exceptYearly: string[];
}

export interface Bot {
  name: string;
  account: Account;
  signalTokens: string[];
  /** OKX instrument ids. */
  instruments: string[] | 'all-usdt-swaps';
  investment: Decimal | 'account';
  leverage: Decimal;
  marginMode: MarginMode;
  multipleEntries: boolean;
  orderType: OrderType | null;
  orderPriceOffset: DecimalText | null;
  entry: Sizing | null;
  exit: Sizing | null;
  limitOrderTtlSeconds: number | null;
  lateExits: 'discard' | 'execute';
  reorderWindowMs: number;
  /** Keyed by ticker, in upper case. */
  aliases: Map<string, { instrument: string; scale: Decimal }>;
  stopLoss: Distance | null;
  takeProfit: Distance | null;
  trailingStop: { percent: Decimal; activationPercent: Decimal | null } | null;
  risk: RiskLimits;
  schedule: Schedule | null;
}

export type Topic = 'trades' | 'problems';

export interface TelegramChat {
  botToken: string;
  chatId: string;
  apiUrl: string;
  /** Present where these users may steer the bridge from the chat. */
  commands?: { userIds: number[] };
}

export type Notification = { events: Topic[] } & (
  | { type: 'webhook' | 'discord' | 'slack'; url: string }
  | ({ type: 'telegram' } & TelegramChat)
);

export interface ServerSettings {
  host: string;
  port: number;
  publicUrl: string | null;
  /** Addresses, ranges or `tradingview`. Null allows all. */
  allowIps: string[] | null;
  /** As Express's `trust proxy` takes it. */
  trustProxy: string[] | number | null;
  /** Absolute paths. */
  tls: { cert: string; key: string } | null;
  maxAlertsPerMinute: number;
}

/** The settings file, checked and with every default filled in. */
export interface Settings {
  server: ServerSettings;
  admin: { host: string; port: number; token: string };
  /** An absolute path, or a `postgres://` URL. */
  database: string;
  accounts: Account[];
  bots: Bot[];
  notifications: Notification[];
  /** The keys, secrets and passphrases of accounts in dry run. Nothing is signed with them, but they are still hidden. */
  unusedKeys: string[];
}

export function botTrades(bot: Pick<Bot, 'instruments'>, instrument: string): boolean {
  if (bot.instruments === 'all-usdt-swaps') return /^[A-Z0-9]+-USDT-SWAP$/.test(instrument);
  return bot.instruments.includes(instrument);
}
