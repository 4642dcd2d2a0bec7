import type { Status } from '../../domain/bridge.js';
import { isPostgresUrl } from '../../domain/database-url.js';
import { type Account, type Bot, botTrades, type Settings } from '../../domain/settings.js';
import { messageOf, UserError } from '../../domain/user-error.js';
import { OVERLAP_MS } from '../../engine/fills/fill-reader.js';
import { ABSENCE_MARGIN_MS } from '../../engine/orders/settling.js';
import type { Allowances } from '../../exchange/okx/trial/waiting.js';
import { FREED_WITHIN_MS } from '../../planning/spot-sale.js';
import { TRAILING_MS } from '../../position/explain.js';
import type { Context } from '../context.js';
import { createServiceClient, ServiceDown } from '../service-client.js';

export const ENGINE_ALLOWANCES: Allowances = {
  absenceMs: ABSENCE_MARGIN_MS,
  readingMs: TRAILING_MS,
  freeingMs: FREED_WITHIN_MS,
  listingMs: OVERLAP_MS,
};

const ELSEWHERE =
  'No bridge answers on this computer. One on another that shares the database would not be seen: stop it for the trial.';
const HOW_TO_GET_ONE = "make a key in OKX's demo trading, and add an account with mode: demo";

/** The named account, or else the only demo one. */
export function demoAccount({ accounts }: Settings, name: string | undefined): Account {
  const names = (some: readonly Account[]): string => some.map((account) => account.name).join(', ');
  const demos = accounts.filter(({ mode }) => mode === 'demo');
  const named = accounts.find((account) => account.name === name);
  if (name !== undefined && !named) {
    throw new UserError(`there is no account named "${name}": write one of ${names(accounts)}`);
  }
  const account = named ?? demos[0];
  if (account?.mode !== 'demo') {
    const found = account ? `account ${account.name} has mode: ${account.mode}` : 'the settings have none';
    const remedy = demos.length > 0 ? `write --account ${demos[0]?.name}` : HOW_TO_GET_ONE;
    throw new UserError(`--trade places real orders, so it runs only on a demo account, and ${found}: ${remedy}`);
  }
  if (!named && demos.length > 1) {
    throw new UserError(`there are several demo accounts: name one of ${names(demos)} with --account`);
  }
  return account;
}

export interface Company {
  isOfBot(instrument: string): boolean;
  mayBridgeTrade: boolean;
  /** What the user should know of a running bridge. */
  note: string | null;
}

/** Whether a bridge is trading the account, and on what. Where the admin port gives no clear answer, it is taken to be. */
export async function findCompany(context: Context, settings: Settings, account: Account): Promise<Company> {
  const names = settings.accounts
    .filter(({ credentials }) => credentials?.apiKey === account.credentials?.apiKey)
    .map(({ name }) => name);
  const bots: Pick<Bot, 'instruments'>[] = settings.bots.filter((bot) => names.includes(bot.account.name));
  const company = (opening: string | null): Company => ({
    isOfBot: (instrument: string): boolean => bots.some((bot) => botTrades(bot, instrument)),
    mayBridgeTrade: opening !== null,
    note: opening && `${opening} The trial keeps off its bots' instruments, and its orders have ids of their own.`,
  });
  try {
    const status = await createServiceClient(context, settings.admin).ask<Status>('/status');
    // It may have been started with other settings than the file has now.
    const running = status.bots.filter((bot) => bot.mode === 'demo' && names.includes(bot.account));
    bots.push(...running);
    return company(running.length > 0 ? `A running bridge is trading account ${account.name}.` : null);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (!(error instanceof ServiceDown) || settings.admin.port === 0) {
      return company(`A bridge may be trading account ${account.name} (${messageOf(error)}).`);
    }
    const isShared = isPostgresUrl(settings.database);
    return { ...company(null), note: isShared ? ELSEWHERE : null };
  }
}
