import type { Json } from './json.js';
import type { Settings } from './settings.js';

export type Redact = (text: string) => string;

export const REDACTED = '[redacted]';

/** This many characters of a secret are hidden wherever they appear. A shorter secret is hidden only whole. */
const RUN_LENGTH = 12;
/** Half a run, so that a run with one wrong character still holds a seed. */
const SEED_LENGTH = 6;
/** Each character shifts the hash by three bits, so the mask forgets all but the last seed. */
const HASH_MASK = (1 << (3 * SEED_LENGTH)) - 1;

type Span = [start: number, end: number];

interface Index {
  /** Marks the hash of every seed, so that ordinary text costs one array read a character. */
  seedHashes: Uint8Array;
  seeds: Map<string, { secret: string; offset: number }[]>;
  wholes: Set<string>;
}

/** Hides secrets in any letter case, JSON- or URL-escaped, cut short or mistyped. Linear in the text. */
export function createRedactor(secrets: readonly string[]): Redact {
  const index = indexSecrets(secrets);
  return (text: string): string => {
    const spans = findSecrets(fold(text), index);
    if (/[\\%\0]/.test(text)) {
      const { plain, origins } = removeEscapes(text);
      for (const [start, end] of findSecrets(fold(plain), index)) spans.push([origins[start] ?? 0, origins[end] ?? 0]);
    }
    return spans.length === 0 ? text : hide(text, spans);
  };
}

export function secretsOf(settings: Settings): string[] {
  return [
    settings.admin.token,
    ...settings.bots.flatMap((bot) => bot.signalTokens),
    ...settings.accounts.flatMap(({ credentials }) =>
      credentials ? [credentials.apiKey, credentials.secret, credentials.passphrase] : [],
    ),
    ...settings.unusedKeys,
    ...settings.notifications.map((each) => (each.type === 'telegram' ? each.botToken : each.url)),
    ...settings.accounts.flatMap(({ proxy }) => proxySecrets(proxy ?? '')),
    ...passwordsIn(settings.database),
  ].filter((secret) => secret !== '');
}

export function redactJson<T extends Json>(value: T, redact: Redact): T {
  return redactValue(value, redact) as T;
}

function redactValue(value: Json | undefined, redact: Redact): unknown {
  if (typeof value === 'string') return redact(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item: Json) => redactValue(item, redact));
  // A short word is a field's name, and must keep its shape even if someone's password is "status".
  const redactKey = (key: string): string => (/^[a-z]{1,15}$/i.test(key) ? key : redact(key));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [redactKey(key), redactValue(item, redact)]));
}

/** Read by pattern, since the URLs that end up in error messages are those that `new URL` cannot parse. */
function passwordsIn(url: string): string[] {
  const inQuery = [...url.matchAll(/[?&](?:ssl)?password=([^&]+)/gi)].map(([, password]) => password);
  const found = [/^[a-z]+:\/\/[^:/]*:(.+)@/i.exec(url)?.[1], ...inQuery];
  return found.flatMap((password) => (password ? [password, percentDecoded(password)] : []));
}

/** With the form in which an HTTP proxy is sent them. Some proxies take a key as the user, and no password. */
function proxySecrets(url: string): string[] {
  const [, user, password = ''] = /^\w+:\/\/([^:/]*)(?::(.*))?@/.exec(url) ?? [];
  if (user === undefined) return [];
  const secret = password || user;
  return [secret, percentDecoded(secret), Buffer.from(percentDecoded(`${user}:${password}`)).toString('base64')];
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function indexSecrets(secrets: readonly string[]): Index {
  const index: Index = { seedHashes: new Uint8Array(HASH_MASK + 1), seeds: new Map(), wholes: new Set() };
  const add = (secret: string, isWholeOnly: boolean): void => {
    // The second spelling is what URL-escaped UTF-8 becomes once its escapes are removed.
    const spellings = [secret, Buffer.from(secret).toString('latin1'), removeEscapes(secret).plain];
    for (const spelling of new Set(spellings.map(fold))) {
      if (!isWholeOnly && spelling.length >= RUN_LENGTH) addSeeds(spelling, index);
      else if (spelling.trim() !== '') index.wholes.add(spelling);
    }
  };
  for (const secret of new Set(secrets)) {
    // Most of a URL, such as "https://discord.com/", is no secret and turns up in unrelated text.
    const path = /^https?:\/\/[^/?#]*(.*)$/is.exec(secret)?.[1];
    add(secret, path !== undefined);
    if (path === undefined) continue;
    const keys = path.split(/[/?&=#]/).filter((part) => part.length >= RUN_LENGTH && !/^[a-z]{0,15}$/.test(part));
    for (const key of [...keys, ...passwordsIn(secret)]) add(key, false);
  }
  return index;
}

function addSeeds(secret: string, index: Index): void {
  let hash = 0;
  for (let end = 1; end <= secret.length; end++) {
    hash = ((hash << 3) ^ secret.charCodeAt(end - 1)) & HASH_MASK;
    const offset = end - SEED_LENGTH;
    if (offset < 0) continue;
    const seed = secret.slice(offset, end);
    index.seedHashes[hash] = 1;
    const places = index.seeds.get(seed) ?? [];
    places.push({ secret, offset });
    index.seeds.set(seed, places);
  }
}

/** Keeps every position: "İ" is the one letter whose lower case is longer. Forms write a space as "+". */
function fold(text: string): string {
  return text.replaceAll('İ', 'i').toLowerCase().replaceAll('+', ' ');
}

const ESCAPE = /\\u([0-9a-f]{4})|%(?:25){0,2}([0-9a-f]{2})/iy;

/** `origins` maps each position of `plain`, and its end, back to `text`. Dropping backslashes undoes any nesting. */
function removeEscapes(text: string): { plain: string; origins: Uint32Array } {
  const units = new Uint16Array(text.length);
  const origins = new Uint32Array(text.length + 1);
  let length = 0;
  for (let at = 0; at < text.length; ) {
    let unit = text.charCodeAt(at);
    ESCAPE.lastIndex = at++;
    const escaped =
      unit === 0x25 || (unit === 0x5c && (text.charCodeAt(at) | 0x20) === 0x75) ? ESCAPE.exec(text) : null;
    if (escaped) {
      unit = Number.parseInt(escaped[1] ?? escaped[2] ?? '', 16);
      at = ESCAPE.lastIndex;
    }
    if (unit === 0 || unit === 0x5c) continue;
    units[length++] = unit;
    origins[length] = at;
  }
  return { plain: Buffer.from(units.buffer, 0, length * 2).toString('utf16le'), origins };
}

function findSecrets(text: string, { seedHashes, seeds, wholes }: Index): Span[] {
  const spans: Span[] = [];
  for (const secret of wholes) {
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
      if (!isPartOfWord(text, at, secret)) spans.push([at, at + secret.length]);
    }
  }
  let hash = 0;
  let covered = 0;
  for (let end = 1; end <= text.length; end++) {
    hash = ((hash << 3) ^ text.charCodeAt(end - 1)) & HASH_MASK;
    if (seedHashes[hash] === 0 || end <= covered || end < SEED_LENGTH) continue;
    const at = end - SEED_LENGTH;
    for (const { secret, offset } of seeds.get(text.slice(at, end)) ?? []) {
      const before = follow(text, at - 1, secret, offset - 1, -1);
      const after = follow(text, at, secret, offset, 1);
      if (before.matched + after.matched < Math.min(RUN_LENGTH, secret.length - 1)) continue;
      spans.push([at - before.length, at + after.length]);
      covered = Math.max(covered, at + after.length);
    }
  }
  return spans;
}

/** A password such as "pass" or "1234" gives nothing away inside "passphrase" or an order id. */
function isPartOfWord(text: string, at: number, secret: string): boolean {
  if (!/^(?:[a-z]+|\d+|.{1,3})$/.test(secret)) return false;
  return /[a-z0-9]/.test(text.charAt(at - 1) + text.charAt(at + secret.length));
}

/** How far text and secret agree in one direction, stepping over one changed, added or dropped character. */
function follow(
  text: string,
  at: number,
  secret: string,
  offset: number,
  step: 1 | -1,
): { length: number; matched: number } {
  const agreeing = (inText: number, inSecret: number): number => {
    let count = 0;
    while (text.charCodeAt(at + (inText + count) * step) === secret.charCodeAt(offset + (inSecret + count) * step))
      count++;
    return count;
  };
  const run = agreeing(0, 0);
  const changedOrAdded = Math.max(agreeing(run + 1, run + 1), agreeing(run + 1, run));
  const dropped = agreeing(run, run + 1);
  if (dropped >= changedOrAdded) return { length: run + dropped, matched: run + dropped };
  return { length: run + 1 + changedOrAdded, matched: run + changedOrAdded };
}

function hide(text: string, spans: Span[]): string {
  let result = '';
  let copied = 0;
  for (const [start, end] of spans.sort((first, second) => first[0] - second[0])) {
    if (start > copied || result === '') result += text.slice(copied, start) + REDACTED;
    copied = Math.max(copied, end);
  }
  return result + text.slice(copied);
}
