import { isIP } from 'node:net';
import { DEFAULT_ADMIN_PORT, DEFAULT_PORT } from './defaults.js';
import type { Fault, Path } from './fault.js';
import { tokensOf, type Written, type WrittenAccount, type WrittenNotification } from './written.js';

function isAddressOrRange(text: string): boolean {
  const [, address = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const family = isIP(address);
  return family !== 0 && (prefix === undefined || (Number(prefix) > 0 && Number(prefix) <= (family === 4 ? 32 : 128)));
}

function* addressFaults(path: Path, written: string | string[], words: readonly string[]): Generator<Fault> {
  for (const [index, entry] of [written].flat().entries()) {
    if (words.includes(entry) || isAddressOrRange(entry)) continue;
    const message = `is not valid; write an IP address, a range such as 10.0.0.0/8, or ${words.join(', ')}`;
    yield { path: Array.isArray(written) ? [...path, index] : path, message };
  }
}

function* urlFaults(path: Path, url: string | undefined, isBase: boolean): Generator<Fault> {
  if (url === undefined) return;
  if (!URL.canParse(url)) yield { path, message: 'is not a valid address; check its host and port' };
  else if (isBase && /[?#]|^\w+:\/\/[^/]*@/.test(url)) {
    yield { path, message: 'has paths added to it; write it with no user name, ? or #' };
  }
}

/** A #, / or ? in the password would end the host early, and the request would go to a host named as the user. */
function isProxyAddress(url: string): boolean {
  if (!URL.canParse(url) || !/^\w+:\/\/[^/\\?#]+\/?$/.test(url)) return false;
  try {
    decodeURIComponent(url);
    return true;
  } catch {
    return false;
  }
}

function* listenerFaults({ server = {}, admin = {}, bots = {} }: Written): Generator<Fault> {
  const port = Number(server.port ?? DEFAULT_PORT);
  if (port !== 0 && port === Number(admin.port ?? DEFAULT_ADMIN_PORT)) {
    const message = `server.port and admin.port are both ${port}; give each its own, so that the admin API stays private`;
    yield { path: [admin.port === undefined ? 'server' : 'admin', 'port'], message };
  }
  const [name] = Object.entries(bots).find(([, bot]) => tokensOf(bot).some((token) => token === admin.token)) ?? [];
  if (name !== undefined) {
    const message = `is also the signalToken of bot ${name}, which TradingView stores; write a different random token`;
    yield { path: ['admin', 'token'], message };
  }
  yield* urlFaults(['server', 'publicUrl'], server.publicUrl, true);
  yield* addressFaults(['server', 'allowIps'], server.allowIps ?? [], ['tradingview']);
  if (hopsOf(server.trustProxy) === null) {
    yield* addressFaults(['server', 'trustProxy'], server.trustProxy ?? [], ['loopback', 'linklocal', 'uniquelocal']);
  }
}

function* accountFaults(path: Path, account: WrittenAccount): Generator<Fault> {
  if (account.mode === 'demo' || account.mode === 'live') {
    const variables = { apiKey: 'OKX_API_KEY', secret: 'OKX_SECRET', passphrase: 'OKX_PASSPHRASE' };
    for (const key of ['apiKey', 'secret', 'passphrase'] as const) {
      if (account[key] !== undefined) continue;
      const message = `is required in ${account.mode} mode; write ${key}: \${${variables[key]}} and put the value in .env`;
      yield { path: [...path, key], message };
    }
  }
  if ((account.restUrl === undefined) !== (account.wsUrl === undefined)) {
    const message = 'is missing; write both restUrl and wsUrl, or neither';
    yield { path: [...path, account.restUrl === undefined ? 'restUrl' : 'wsUrl'], message };
  }
  yield* urlFaults([...path, 'restUrl'], account.restUrl, true);
  yield* urlFaults([...path, 'wsUrl'], account.wsUrl, true);
  if (account.proxy !== undefined && !isProxyAddress(account.proxy)) {
    const message =
      'is not a valid address; write it as http://user:password@host:3128 with nothing after the port. In the user and the password, write # as %23, / as %2F, ? as %3F and % as %25';
    yield { path: [...path, 'proxy'], message };
  }
}

function* notificationFaults(path: Path, notification: WrittenNotification): Generator<Fault> {
  const { type } = notification;
  if (type === undefined) return;
  const needed = type === 'telegram' ? (['botToken', 'chatId'] as const) : (['url'] as const);
  const foreign = type === 'telegram' ? (['url'] as const) : (['botToken', 'chatId', 'apiUrl', 'commands'] as const);
  for (const key of needed) {
    if (notification[key] === undefined) yield { path: [...path, key], message: `is required for ${type}; add it` };
  }
  for (const key of foreign) {
    if (notification[key] !== undefined) yield { path: [...path, key], message: `is not used by ${type}; remove it` };
  }
  yield* urlFaults([...path, 'url'], notification.url, false);
  yield* urlFaults([...path, 'apiUrl'], notification.apiUrl, true);
}

function* commandFaults(notifications: readonly WrittenNotification[]): Generator<Fault> {
  const firstByToken = new Map<string, number>();
  for (const [index, { type, commands, chatId, botToken }] of notifications.entries()) {
    if (type !== 'telegram' || commands === undefined) continue;
    if (chatId !== undefined && !/^-?[1-9]\d{0,15}$/.test(chatId)) {
      const message =
        'must be a number to take commands, since Telegram names no chat otherwise; write the id of a private chat or a group, such as 123456789 or "-1001234567890"';
      yield { path: ['notifications', index, 'chatId'], message };
    }
    if (botToken === undefined) continue;
    const first = firstByToken.get(botToken) ?? index;
    firstByToken.set(botToken, first);
    if (first === index) continue;
    const message = `notifications[${first}] takes commands with the same botToken, and Telegram hands a bot's messages to one reader only; remove commands from one of them, or make a second bot with BotFather`;
    yield { path: ['notifications', index, 'commands'], message };
  }
}

/** `trustProxy` as a number of proxies, where it is written as one. */
export function hopsOf(trustProxy: string | string[] | undefined): number | null {
  return typeof trustProxy === 'string' && /^\d+$/.test(trustProxy) ? Number(trustProxy) : null;
}

/** What the schema cannot say about the ports, the accounts and the notifications. */
export function* serviceFaults(written: Written): Generator<Fault> {
  yield* listenerFaults(written);
  for (const [name, account] of Object.entries(written.accounts ?? {}))
    yield* accountFaults(['accounts', name], account);
  for (const [index, entry] of (written.notifications ?? []).entries()) {
    yield* notificationFaults(['notifications', index], entry);
  }
  yield* commandFaults(written.notifications ?? []);
}
