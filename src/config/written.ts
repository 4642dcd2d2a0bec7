import type {
  Account,
  Bot,
  Distance,
  MarginMode,
  Mode,
  Notification,
  Region,
  Topic,
  Weekday,
} from '../domain/settings.js';
import type { OrderType, Sizing } from '../domain/signal.js';
import { type Fault, isWithin, type Path } from './fault.js';
import type { Tree } from './tree.js';

export interface WrittenAccount {
  mode?: Mode;
  apiKey?: string;
  secret?: string;
  passphrase?: string;
  region?: Region;
  restUrl?: string;
  wsUrl?: string;
  proxy?: string;
  usdCurrency?: string;
  marketData?: Account['marketData'];
  paperBalance?: Record<string, string>;
}

export interface WrittenDistance {
  percent: string;
  basis?: Distance['basis'];
}

export interface WrittenSchedule {
  timezone?: string;
  rules?: { start: string; end: string; days?: Weekday[] }[];
  exceptOnce?: string[];
  exceptYearly?: string[];
}

export interface WrittenBot {
  account?: string;
  signalToken?: string | string[];
  instruments?: string[] | 'all-usdt-swaps';
  investment?: string;
  leverage?: string;
  marginMode?: MarginMode;
  multipleEntries?: string;
  orderType?: OrderType;
  orderPriceOffset?: string;
  entry?: Sizing;
  exit?: Sizing;
  limitOrderTtlSeconds?: string;
  lateExits?: Bot['lateExits'];
  reorderWindowMs?: string;
  aliases?: Record<string, { instrument: string; scale?: string }>;
  stopLoss?: WrittenDistance;
  takeProfit?: WrittenDistance;
  trailingStop?: { percent: string; activationPercent?: string };
  risk?: { maxOrderNotional?: string; maxPositionNotional?: string; maxOpenPositions?: string; maxDailyLoss?: string };
  schedule?: WrittenSchedule;
}

export interface WrittenNotification {
  type?: Notification['type'];
  url?: string;
  botToken?: string;
  chatId?: string;
  apiUrl?: string;
  commands?: { userIds: string[] };
  events?: Topic[];
}

/**
 * The settings as written, with numbers and booleans still text. Even a required key may be absent: a faulty
 * one is taken out, so that the rest can still be compared and every fault is listed in one go.
 */
export interface Written {
  server?: {
    host?: string;
    port?: string;
    publicUrl?: string;
    allowIps?: string[];
    trustProxy?: string | string[];
    tls?: { cert: string; key: string };
    maxAlertsPerMinute?: string;
  };
  admin?: { host?: string; port?: string; token?: string };
  database?: string;
  accounts?: Record<string, WrittenAccount>;
  bots?: Record<string, WrittenBot>;
  notifications?: WrittenNotification[];
}

const NAMED_SECTIONS: readonly unknown[] = ['accounts', 'bots', 'notifications'];

function prune(tree: Tree, path: Path, faults: readonly Fault[]): unknown {
  const isNamed = NAMED_SECTIONS.includes(path[0]);
  const isSetting = path.length >= (isNamed ? 3 : 2);
  const isFaulty = faults.some(
    (fault) => isWithin(fault.path, path) && (isSetting || fault.path.length === path.length),
  );
  if (isFaulty || tree === null) return isNamed && path.length === 2 ? {} : undefined;
  if (typeof tree === 'string') return tree;
  if (Array.isArray(tree)) return tree.map((item, index) => prune(item, [...path, index], faults));
  return Object.fromEntries(Object.entries(tree).map(([key, value]) => [key, prune(value, [...path, key], faults)]));
}

/** What is left of `tree` without its empty and faulty settings. `faults` must include the schema's. */
export function soundPart(tree: Tree, faults: readonly Fault[]): Written {
  return (prune(tree, [], faults) ?? {}) as Written;
}

export function tokensOf(bot: WrittenBot): string[] {
  return [...new Set([bot.signalToken ?? []].flat())];
}

export function instrumentsOf(bot: WrittenBot): Bot['instruments'] {
  if (bot.instruments === 'all-usdt-swaps') return bot.instruments;
  return [...new Set(bot.instruments ?? [])];
}
