import { createHmac } from 'node:crypto';
import type { BalanceReport, PositionList, Push } from '../../domain/exchange.js';
import type { Credentials } from '../../domain/settings.js';
import { readBalance, readOrder, readPositions } from './account-rows.js';
import { INSTRUMENT_TYPES } from './endpoints.js';
import { isRow, nestedRows, type Row, text } from './fields.js';
import { type Conversation, describeError, type Line } from './stream.js';

const CHANNELS: readonly Row[] = [
  { channel: 'orders', instType: 'ANY' },
  { channel: 'positions', instType: 'ANY' },
  { channel: 'account' },
];
const SIGNED_AT_WRONG_TIME: readonly unknown[] = ['60004', '60006'];
const MAX_PAGES = 100;

export interface AccountStreamDependencies {
  credentials: Credentials;
  /** OKX's time. */
  now(): number;
  measureClock(): Promise<unknown>;
  listener(push: Push): void;
}

function login({ apiKey, secret, passphrase }: Credentials, now: number): Row {
  const timestamp = String(Math.floor(now / 1000));
  const sign = createHmac('sha256', secret).update(`${timestamp}GET/users/self/verify`).digest('base64');
  return { apiKey, passphrase, timestamp, sign };
}

/** Gives all the pages of a snapshot with its last one, if none was missed. Otherwise null. */
function createPageCollector<T>(): (message: Row, page: T) => T[] | null {
  let pages: T[] = [];
  return ({ eventType, curPage, lastPage }: Row, page: T): T[] | null => {
    if (eventType !== 'snapshot') return null;
    const number = Number(curPage);
    if (number !== pages.length + 1 || number > MAX_PAGES) pages = [];
    if (number !== pages.length + 1) return null;
    pages.push(page);
    return lastPage === true ? pages.splice(0) : null;
  };
}

function joinPositions(pages: readonly PositionList[]): PositionList {
  return { positions: pages.flatMap(({ positions }) => positions), oddRows: pages.flatMap(({ oddRows }) => oddRows) };
}

function joinBalances(pages: readonly BalanceReport[]): BalanceReport {
  return {
    currencies: new Map(pages.flatMap(({ currencies }) => [...currencies])),
    oddRows: pages.flatMap(({ oddRows }) => oddRows),
    // The whole is only as new as its oldest part.
    updatedAt: Math.min(...pages.map(({ updatedAt }) => updatedAt)),
  };
}

/** Logs in on a private connection, subscribes, and passes on what it pushes. */
export function followAccount(line: Line, dependencies: AccountStreamDependencies): Conversation {
  const { credentials, now, measureClock, listener } = dependencies;
  const awaited = new Set(CHANNELS.map(({ channel }) => channel));
  const collectPositions = createPageCollector<PositionList>();
  const collectBalances = createPageCollector<BalanceReport>();
  let isLoggedIn = false;

  function readEvent(message: Row): void {
    const { event, code, arg } = message;
    if (event === 'login' && code === '0') {
      if (!isLoggedIn) line.request('subscribe', CHANNELS);
      isLoggedIn = true;
    } else if (event === 'subscribe') {
      if (!isLoggedIn || !isRow(arg) || !awaited.delete(arg.channel) || awaited.size > 0) return;
      line.markUp();
      listener({ kind: 'stream', isUp: true });
    } else if (['error', 'login', 'unsubscribe', 'channel-conn-count-error'].includes(String(event))) {
      if (SIGNED_AT_WRONG_TIME.includes(code)) void measureClock();
      line.drop(describeError(message));
    }
  }

  function readPush(channel: unknown, message: Row): void {
    if (channel === 'orders') {
      for (const row of nestedRows(message, 'data')) {
        if (INSTRUMENT_TYPES.some((type) => type === text(row, 'instType')))
          listener({ kind: 'order', order: readOrder(row) });
      }
    } else if (channel === 'positions') {
      const page = readPositions(nestedRows(message, 'data'));
      const whole = collectPositions(message, page);
      listener({ kind: 'positions', ...(whole ? joinPositions(whole) : page), isComplete: whole !== null });
    } else if (channel === 'account') {
      for (const page of nestedRows(message, 'data').map(readBalance)) {
        const whole = collectBalances(message, page);
        listener({ kind: 'balance', balance: whole ? joinBalances(whole) : page, isComplete: whole !== null });
      }
    }
  }

  line.request('login', [login(credentials, now())]);
  return {
    read(message: Row): void {
      if (message.event !== undefined) readEvent(message);
      else if (isRow(message.arg)) readPush(message.arg.channel, message);
    },
    end(): void {
      if (awaited.size === 0) listener({ kind: 'stream', isUp: false });
    },
  };
}
