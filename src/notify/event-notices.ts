import type { EventView } from '../domain/audit.js';
import type { Json, JsonObject } from '../domain/json.js';
import type { Bot } from '../domain/settings.js';
import { happenedAt } from '../domain/trade-events.js';
import type { Gathered } from './close-gathering.js';
import { type Fold, gravestMode, type Notice } from './notice.js';
import { notableWarnings, warningsOf } from './warnings.js';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
/** For what comes back with each alert. Alerts are minutes or hours apart, and a short hold would end between two. */
const LONG_HOLD = { firstHoldMs: HOUR_MS, longestHoldMs: 12 * HOUR_MS };
const DAY_HOLD = { firstHoldMs: 24 * HOUR_MS, longestHoldMs: 24 * HOUR_MS };

type Kind = Pick<Notice, 'severity' | 'topics' | 'rank' | 'fold'> & Partial<Pick<Notice, 'message'>>;

const TRADE: Kind = { severity: 'trade', topics: ['trades'], rank: 1, fold: null };
const PROBLEM: Kind = { severity: 'problem', topics: ['problems'], rank: 0, fold: null };
const TROUBLED_TRADE: Kind = { ...PROBLEM, topics: ['trades', 'problems'] };

/** The user asked for these denials, so they are no news. */
const INTENDED_DENIALS: readonly unknown[] = ['paused', 'outside_schedule'];
/** Problems that a faulty alert or script raises again and again, until the user changes it. */
const RECURRING_PROBLEMS: readonly unknown[] = ['twin_alert', 'out_of_step', 'reversal_size_guessed'];
const FORCED_CLOSERS: readonly unknown[] = ['stop_loss', 'liquidation'];

const STRANGER_ADVICE: Record<string, string> = {
  ip_not_allowed: 'it came from outside server.allowIps. If it is yours, check that list and server.trustProxy',
  too_large: 'it was too large to read',
};
const NO_TOKEN = "it held no bot's signalToken. If it is yours, look it up in the audit log";

/** Null for the steps on the way to an outcome, so that one fill is told once. */
export function noticeOfEvent(event: Gathered, allBots: readonly Bot[]): Notice | null {
  const kind = kindOf(event);
  if (!kind) return null;
  const { type, data, alertId } = event;
  const named = Array.isArray(data.bots) ? data.bots : [];
  const bots = allBots.filter(({ name, account }) =>
    event.bot ? name === event.bot : named.includes(name) || account.name === data.account,
  );
  const code = codeOf(data);
  const message = code === null || event.message.includes(`(${code})`) ? event.message : `${event.message} (${code})`;
  return {
    at: happenedAt(event),
    type,
    bots: event.bot ? [event.bot] : bots.map(({ name }) => name),
    // Work keeps the mode it arrived in, which the settings may no longer have.
    mode: gravestMode([data.mode]) ?? gravestMode(bots.map(({ account }) => account.mode)),
    instrument: bots.length > 0 ? textOf(data.instrument) : null,
    alertId,
    code,
    message,
    warnings: warningsOf(data),
    count: 1,
    ...(event.covers && { covers: event.covers.flatMap((each) => noticeOfEvent(each, allBots) ?? []) }),
    ...kind,
  };
}

function kindOf(event: EventView): Kind | null {
  const { type, bot, data } = event;
  switch (type) {
    case 'execution_ended':
      return kindOfEnding(event);
    case 'execution_resting':
    case 'stop_moved':
      return TRADE;
    case 'outside_fill':
    case 'trade_closed':
      return [data.closedBy, data.causes].flat().some((closer) => FORCED_CLOSERS.includes(closer))
        ? TROUBLED_TRADE
        : TRADE;
    case 'flatten_ended':
      return TROUBLED_TRADE;
    case 'alert_refused':
      return kindOfRefusal(data);
    case 'position_adjusted':
      return { ...PROBLEM, fold: repeats(type, bot, data.instrument) };
    case 'abandoned':
      return data.mode === 'dry-run' ? null : PROBLEM;
    case 'problem':
    case 'recovered':
      return { ...PROBLEM, severity: type, fold: foldOfProblem(event) };
    default:
      return null;
  }
}

function kindOfEnding({ bot, data }: EventView): Kind | null {
  const code = codeOf(data);
  if (data.status === 'filled' || data.status === 'canceled') return TRADE;
  if (data.status === 'partial') return TROUBLED_TRADE;
  const warned = notableWarnings(warningsOf(data)).map((warning) => warning.code);
  const fold = repeats(data.status, bot, data.instrument, code, warned);
  if (data.status !== 'skipped' && !INTENDED_DENIALS.includes(code)) return { ...PROBLEM, fold };
  return warned.length > 0 ? { ...TRADE, fold: { ...fold, ...LONG_HOLD } } : null;
}

/** A problem with a `topic` stands until it has recovered. One without happened once, and has no recovery. */
function foldOfProblem({ type, bot, message, data }: EventView): Fold {
  const { account, topic, instrument, code } = data;
  if (topic !== undefined || type === 'recovered') return changesOfState(account, topic, bot, instrument);
  // The message quotes the fields, so a new one is told at once, and an old one on another instrument is not.
  if (code === 'unknown_field') return { ...repeats(code, bot, message.match(/"[^"]*"/g)), ...DAY_HOLD };
  if (RECURRING_PROBLEMS.includes(code)) return { ...repeats(code, bot), freeCount: 3, ...LONG_HOLD };
  return { ...repeats(type, code, bot, instrument), freeCount: 3 };
}

function kindOfRefusal(data: JsonObject): Kind {
  const code = String(data.code);
  if (Array.isArray(data.bots) && data.bots.length > 0) {
    return { ...PROBLEM, rank: 1, fold: repeats('refused', data.bots, code) };
  }
  // Anyone can post to the webhook, so nothing that a stranger wrote is passed on.
  return {
    ...PROBLEM,
    rank: 2,
    message: `Refused a request from an unknown sender (${code}): ${STRANGER_ADVICE[code] ?? NO_TOKEN}.`,
    fold: { ...repeats('stranger', code), ...LONG_HOLD },
  };
}

export function repeats(...key: (Json | undefined)[]): Fold {
  return { key: JSON.stringify(key), freeCount: 1, firstHoldMs: MINUTE_MS, longestHoldMs: HOUR_MS };
}

/** A problem and its recovery share a fold, so that the last word on something that flaps is its present state. */
export function changesOfState(...key: (Json | undefined)[]): Fold {
  return { ...repeats('state', ...key), freeCount: 3, longestHoldMs: 5 * MINUTE_MS };
}

function codeOf({ code, reason }: JsonObject): string | null {
  return textOf(code) ?? textOf((reason as JsonObject | null | undefined)?.code);
}

function textOf(value: Json | undefined): string | null {
  return typeof value === 'string' ? value : null;
}
