import type { Clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import type { Redact } from '../../domain/redaction.js';
import { messageOf } from '../../domain/user-error.js';
import type { Socket } from './ccxt-socket.js';
import type { Connection } from './connection.js';
import { isRow, MalformedReply, type Row } from './fields.js';
import { createRateLimit, type Permit, type RateLimit } from './rate-limit.js';
import { quoted } from './reply.js';
import { createSleepCheck } from './sleep-check.js';
import { createStreamLog } from './stream-log.js';

const PING_EVERY_MS = 2000;
const MAX_SILENCE_MS = 5000;
/** To connect, log in and subscribe. */
const MAX_OPENING_MS = 10_000;
const RETRY_FIRST_MS = 250;
const RETRY_MOST_MS = 15_000;
/** A connection that has lasted this long ends the back-off. */
const STEADY_AFTER_MS = 10_000;
/** OKX allows 480 an hour on each connection. One that has used these up is replaced. */
const MAX_OPERATIONS = 450;
const UPGRADE_NOTICE = '64008';

/** OKX takes three connections a second from one IP address, whatever the account. */
export function createConnectLimit(clock: Clock): RateLimit {
  return createRateLimit(3, clock, 1010);
}

/** One connection. Once it has ended, these do nothing. */
export interface Line {
  request(op: 'login' | 'subscribe' | 'unsubscribe', args: readonly Row[]): void;
  markUp(): void;
  drop(cause: string): void;
}

/** What is said on one connection. `read` may throw `MalformedReply`, which ends the connection. */
export interface Conversation {
  read(message: Row): void;
  end(): void;
}

export interface Stream {
  /** Ends a connection whose last frame is too old, or that was open while the host slept. */
  dropIfStale(): void;
  stop(): void;
}

export interface StreamDependencies {
  /** For the log, such as `Account main: OKX's stream`. */
  name: string;
  url: string;
  connection: Connection;
  connectLimit: RateLimit;
  clock: Clock;
  log: Log;
  redact: Redact;
}

interface Attempt {
  permit: Permit | null;
  socket: Socket | null;
  conversation: Conversation | null;
  startedMs: number;
  upMs: number | null;
  lastFrameMs: number | null;
  operations: number;
  hasSlept(): boolean;
  cancelPing(): void;
}

export function describeError({ event, code, msg }: Row): string {
  return `OKX answered ${code || event}${msg ? ` (${msg})` : ''}`;
}

function readMessage(frame: string): Row {
  let message: unknown = null;
  try {
    message = JSON.parse(frame);
  } catch {
    throw new MalformedReply('it is not JSON');
  }
  if (!isRow(message)) throw new MalformedReply('it is not an object');
  return message;
}

/** Keeps one connection open until it is stopped, and starts a conversation on each. */
export function startStream(dependencies: StreamDependencies, converse: (line: Line) => Conversation): Stream {
  const { name, url, connection, connectLimit, clock, log, redact } = dependencies;
  const streamLog = createStreamLog(name, log);
  let current: Attempt | null = null;
  let failures = 0;
  /** Cancels the wait for the next attempt, or the next check that this one is still alive. */
  let cancelTimer = (): void => {};

  function setTimer(delayMs: number, act: () => void): void {
    cancelTimer();
    cancelTimer = clock.after(Math.ceil(delayMs), act);
  }

  function spendPermit(attempt: Attempt): void {
    attempt.permit?.spend();
    attempt.permit = null;
  }

  function end(attempt: Attempt): void {
    current = null;
    attempt.cancelPing();
    attempt.socket?.close();
    spendPermit(attempt);
    attempt.conversation?.end();
  }

  /** With no `cause`, the connection is being replaced as a matter of course. */
  function drop(attempt: Attempt, cause: string | null): void {
    if (attempt !== current) return;
    if (cause === null) log.debug(`${name} is moving to a new connection.`);
    else streamLog.noteDown(quoted(cause, redact), attempt.upMs !== null);
    setTimer(Math.min(RETRY_FIRST_MS * 2 ** failures, RETRY_MOST_MS), connect);
    failures += 1;
    end(attempt);
  }

  function timeLeftMs({ startedMs, upMs, lastFrameMs }: Attempt): number {
    const openingEndsMs = upMs === null ? startedMs + MAX_OPENING_MS : Infinity;
    return Math.min(openingEndsMs, (lastFrameMs ?? Infinity) + MAX_SILENCE_MS) - clock.elapsedMs();
  }

  function dropIfStale(): void {
    if (current?.hasSlept()) drop(current, 'this computer slept, or its clock was set');
    if (!current || timeLeftMs(current) > 0) return;
    drop(current, current.upMs === null ? 'no answer in time' : `nothing came for ${MAX_SILENCE_MS / 1000} s`);
  }

  function watchOver(): void {
    dropIfStale();
    if (current) setTimer(timeLeftMs(current), watchOver);
  }

  function keepPinging(attempt: Attempt): void {
    attempt.cancelPing = clock.after(PING_EVERY_MS, () => {
      dropIfStale();
      if (attempt !== current) return;
      if (attempt.upMs !== null && clock.elapsedMs() - attempt.upMs >= STEADY_AFTER_MS) {
        failures = 0;
        streamLog.noteSteady();
      }
      keepPinging(attempt);
      attempt.socket?.send('ping');
    });
  }

  function lineOf(attempt: Attempt): Line {
    return {
      request(op: string, args: readonly Row[]): void {
        attempt.operations += 1;
        if (attempt.operations > MAX_OPERATIONS) drop(attempt, null);
        if (attempt === current) attempt.socket?.send(JSON.stringify({ op, args }));
      },
      markUp(): void {
        if (attempt !== current || attempt.upMs !== null) return;
        attempt.upMs = clock.elapsedMs();
        streamLog.noteUp();
      },
      drop: (cause: string): void => drop(attempt, cause),
    };
  }

  function begin(attempt: Attempt): void {
    if (attempt !== current) return;
    spendPermit(attempt);
    attempt.lastFrameMs = clock.elapsedMs();
    keepPinging(attempt);
    watchOver();
    if (attempt === current) attempt.conversation = converse(lineOf(attempt));
  }

  function receive(attempt: Attempt, frame: string): void {
    // A frame that waited out a freeze in the socket's buffer proves nothing about the present.
    dropIfStale();
    if (attempt !== current) return;
    attempt.lastFrameMs = clock.elapsedMs();
    if (frame === 'pong') return;
    try {
      const message = readMessage(frame);
      if (message.event !== 'notice') attempt.conversation?.read(message);
      else if (message.code === UPGRADE_NOTICE) drop(attempt, null);
    } catch (error) {
      const isMalformed = error instanceof MalformedReply;
      // A bug is logged here, since ccxt would swallow the exception.
      if (!isMalformed) log.error(`${name}: ${error instanceof Error ? error.stack : error}`);
      drop(attempt, `${isMalformed ? 'a push could not be read' : 'a fault in the bridge'}: ${messageOf(error)}`);
    }
  }

  function connect(): void {
    const permit = connectLimit.take();
    if (!permit) {
      setTimer(RETRY_FIRST_MS, connect);
      return;
    }
    const attempt: Attempt = {
      permit,
      socket: null,
      conversation: null,
      startedMs: clock.elapsedMs(),
      upMs: null,
      lastFrameMs: null,
      operations: 0,
      hasSlept: createSleepCheck(clock),
      cancelPing: (): void => {},
    };
    current = attempt;
    watchOver();
    connection
      .open()
      .then((client) => {
        if (attempt !== current) return;
        attempt.socket = client.openSocket(url, {
          onOpen: (): void => begin(attempt),
          onFrame: (frame: string): void => receive(attempt, frame),
          onEnd: (cause: string): void => drop(attempt, cause),
        });
      })
      .catch((error: unknown) => drop(attempt, messageOf(error)));
  }

  connect();
  return {
    dropIfStale,
    stop(): void {
      cancelTimer();
      if (current) end(current);
    },
  };
}
