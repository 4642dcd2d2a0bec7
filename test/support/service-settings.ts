import type { StandIn } from '../stand-in/server.js';
import { BTC, SIGNAL_TOKEN } from './alerts.js';

export const ADMIN_TOKEN = 'admin-token-for-tests-000000000001';

type Section = Record<string, unknown>;

/** Each section is laid over its defaults; a key set to `undefined` is left out. */
export interface ServiceSettings {
  /** The account `main`: live by default, and pointed at the stand-in in every mode. */
  account?: Section;
  /** Whether `main` is given the stand-in's key. By default it is, except in a dry run. */
  hasKey?: boolean;
  /** The bot `trend`, on BTC-USDT-SWAP in cross margin at 1x, with the whole account. */
  bot?: Section;
  /** In place of `trend`; each gets the same defaults. */
  bots?: Record<string, Section>;
  server?: Section;
  /** Top-level keys, such as `database` or `notifications`. */
  extra?: Section;
}

/** What stays the same from one start to the next. */
export interface Site {
  standIn: StandIn;
  port: number;
  adminPort: number;
  adminToken: string;
  database: string;
}

export function settingsText(settings: ServiceSettings, site: Site): string {
  const { account, hasKey = account?.mode !== 'dry-run', bot, bots = { trend: bot }, server, extra } = settings;
  const { restUrl, wsUrl, credentials } = site.standIn;
  const usual = { account: 'main', signalToken: SIGNAL_TOKEN, instruments: [BTC], investment: 'account' };
  const file = {
    server: { host: '127.0.0.1', port: site.port, ...server },
    admin: { host: '127.0.0.1', port: site.adminPort, token: site.adminToken },
    database: site.database,
    accounts: { main: { mode: 'live', ...(hasKey && credentials), restUrl, wsUrl, ...account } },
    bots: Object.fromEntries(Object.entries(bots).map(([name, section]) => [name, { ...usual, ...section }])),
    ...extra,
  };
  return JSON.stringify(file, null, 2);
}
