import type { JsonObject } from '../domain/json.js';
import type { Log } from '../domain/log.js';
import type { Bot } from '../domain/settings.js';
import { changesOfState, repeats } from './event-notices.js';
import { gravestMode, type Notice } from './notice.js';

/** The engine's lines on an account whose database has failed, and on its recovery. */
const DATABASE_STATE = /^Account (.+?): .*the database (?:works|is working) again/;

/** A notice about the bridge as a whole. */
export function bridgeNotice(bots: readonly Bot[], at: number, message: string): Notice {
  return {
    at,
    type: 'error',
    severity: 'problem',
    topics: ['problems'],
    rank: 0,
    bots: bots.map(({ name }) => name),
    mode: gravestMode(bots.map(({ account }) => account.mode)),
    instrument: null,
    alertId: null,
    code: null,
    message,
    warnings: [],
    count: 1,
    fold: null,
  };
}

/** A failing database can store no event, so the log's errors that repeat no event are notices too. */
export function watchLog(log: Log, allBots: readonly Bot[], now: () => number, tell: (notice: Notice) => void): Log {
  function hear(isError: boolean, text: string, fields: JsonObject | undefined): void {
    if (fields?.event !== undefined) return;
    const account = DATABASE_STATE.exec(text)?.[1];
    if (!isError && account === undefined) return;
    const [line = ''] = text.split('\n', 1);
    const bots = allBots.filter((bot) => account === undefined || bot.account.name === account);
    // What failed comes before the colon, and the details, which vary, after it.
    const subject = line.replace(/: .*|\d+/g, '');
    tell({
      ...bridgeNotice(bots, now(), line),
      ...(!isError && { type: 'recovered', severity: 'recovered' }),
      fold: account === undefined ? repeats('error', subject) : changesOfState(account, 'database'),
    });
  }

  return {
    ...log,
    info(message: string, fields?: JsonObject): void {
      log.info(message, fields);
      hear(false, message, fields);
    },
    error(message: string, fields?: JsonObject): void {
      log.error(message, fields);
      hear(true, message, fields);
    },
  };
}
