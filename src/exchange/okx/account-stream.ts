import { createHmac } from 'node:crypto';
import type { Clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import type { Credentials } from '../../domain/settings.js';
import { createPushReader, type PushDependencies } from './account-pushes.js';
import { isRow, type Row } from './fields.js';
import { createOddRows } from './odd-rows.js';
import { type Conversation, describeError, type Line } from './stream.js';

const POSITIONS: Row = { channel: 'positions', instType: 'ANY' };
const ESSENTIAL_CHANNELS: readonly Row[] = [{ channel: 'orders', instType: 'ANY' }, { channel: 'account' }];
const SIGNED_AT_WRONG_TIME: readonly unknown[] = ['60004', '60006'];
const NO_SUCH_CHANNEL: readonly unknown[] = ['60008', '60018'];
/** A subscription that got no answer in this time, while the others did, is not waited for on the next connection. */
const IGNORED_AFTER_MS = 4000;

export interface AccountStreamDependencies extends Omit<PushDependencies, 'oddRows'> {
  credentials: Credentials;
  measureClock(): Promise<unknown>;
  clock: Clock;
  log: Log;
}

function login({ apiKey, secret, passphrase }: Credentials, now: number): Row {
  const timestamp = String(Math.floor(now / 1000));
  const sign = createHmac('sha256', secret).update(`${timestamp}GET/users/self/verify`).digest('base64');
  return { apiKey, passphrase, timestamp, sign };
}

/** An error does not always name its channel, and positions are asked for first. */
function refusesPositions({ event, code, msg, arg }: Row): boolean {
  const named = `${isRow(arg) ? arg.channel : ''} ${msg}`.match(/\b(positions|orders)\b/)?.[0];
  return event === 'error' && (named ? named === 'positions' : NO_SUCH_CHANNEL.includes(code));
}

/** The result logs in on a private connection, subscribes, and passes on what it pushes. */
export function createAccountFollower(dependencies: AccountStreamDependencies): (line: Line) => Conversation {
  const { credentials, now, measureClock, listener, clock, log } = dependencies;
  const oddRows = createOddRows(dependencies);
  oddRows.subscribe(listener);
  let werePositionsIgnored = false;
  let hasToldOfLack = false;

  return (line: Line): Conversation => {
    const awaited = new Set(ESSENTIAL_CHANNELS.map(({ channel }) => channel));
    const readPush = createPushReader({ ...dependencies, oddRows });
    let positions: 'awaited' | 'streamed' | 'lacking' = 'awaited';
    let askedMs: number | null = null;
    let isUp = false;

    function goUpIfReady(): void {
      if (isUp || awaited.size > 0 || (positions === 'awaited' && !werePositionsIgnored)) return;
      isUp = true;
      line.markUp();
      const lacksPositions = positions !== 'streamed';
      if (lacksPositions && !hasToldOfLack) {
        hasToldOfLack = true;
        log.info('This OKX site does not stream positions, so the bridge asks for them, which is a little slower.');
      }
      listener({ kind: 'stream', isUp, ...(lacksPositions && { lacksPositions }) });
    }

    function readEvent(message: Row): void {
      const { event, code, arg } = message;
      if (event === 'login' && code === '0') {
        if (askedMs !== null) return;
        askedMs = clock.elapsedMs();
        // Apart, since OKX may refuse a whole request for one channel in it.
        line.request('subscribe', [POSITIONS]);
        line.request('subscribe', ESSENTIAL_CHANNELS);
      } else if (event === 'subscribe') {
        if (askedMs === null || !isRow(arg)) return;
        if (arg.channel === 'positions') positions = 'streamed';
        awaited.delete(arg.channel);
        goUpIfReady();
      } else if (askedMs !== null && positions === 'awaited' && refusesPositions(message)) {
        positions = 'lacking';
        goUpIfReady();
      } else if (['error', 'login', 'unsubscribe', 'channel-conn-count-error'].includes(String(event))) {
        if (SIGNED_AT_WRONG_TIME.includes(code)) void measureClock();
        line.drop(describeError(message));
      }
    }

    line.request('login', [login(credentials, now())]);
    return {
      read(message: Row): void {
        if (message.event !== undefined) readEvent(message);
        else if (isRow(message.arg)) readPush(message.arg.channel, message);
      },
      end(): void {
        if (askedMs !== null && awaited.size === 0) {
          werePositionsIgnored = positions === 'awaited' && (isUp || clock.elapsedMs() - askedMs >= IGNORED_AFTER_MS);
        }
        if (isUp) listener({ kind: 'stream', isUp: false });
      },
    };
  };
}
