import type { Activity, ActivityKind } from './activity.js';
import type { EventType, EventView } from './audit.js';
import { sum } from './decimal.js';
import { counted, signedMoney } from './figures.js';
import { parseInstrumentId } from './instrument.js';
import { outsideFillOf, outsideFillText, SAME_CLOSE_MS, sumOfFills } from './outside-fill.js';
import type { Mode } from './settings.js';
import type { Trade } from './trade.js';
import { closeOf, flattenEndedText, happenedAt, tradeClosedData, tradeClosedText } from './trade-events.js';
import { asSentence, type Close, capitalised, type Effect, type Outcome, outcomeText } from './trade-words.js';

/** How many entries of the log may lie between the events of one row. It keeps the reading of a page bounded. */
export const REACH = 500;
const STRANGERS_ROW_MS = 12 * 3_600_000;

/** The events that rows are made of. */
export const ROW_EVENTS: readonly string[] = [
  'alert_refused',
  'execution_ended',
  'outside_fill',
  'trade_closed',
  'position_adjusted',
  'paused',
  'resumed',
  'flatten_requested',
  'close_requested',
  'flatten_ended',
  'cancel_requested',
  'pot_reset',
  'abandoned',
  'problem',
  'recovered',
];

/** These stand in for an execution's row while its limit order rests. */
export const RESTING_EVENTS: readonly EventType[] = ['execution_resting', 'order_filled'];

/** A stretch of the log, with what has been learned since it was written. */
export interface Stretch {
  /** Oldest first. */
  events: readonly EventView[];
  /** Those that the events name, as they are stored now. */
  trades: ReadonlyMap<string, Trade>;
}

type Row = Pick<Activity, 'kind' | 'message'> & Partial<Omit<Activity, 'at'>> & { at?: number };

export function tradeIdsIn(event: EventView): string[] {
  if (event.type === 'trade_closed') return [tradeClosedData(event).id];
  return effectsIn(event).flatMap((effect) => (effect.kind === 'closed' ? effect.tradeId : []));
}

/**
 * The row that ends with this event, or null where it is part of another's. It looks no further than `REACH` either
 * way, so it comes out the same whichever page it is read for.
 */
export function rowOf(event: EventView, stretch: Stretch): Activity | null {
  const row = describe(event, stretch);
  if (!row) return null;
  const { bot, alertId, data } = event;
  return {
    bot,
    mode: (data.mode as Mode | undefined) ?? null,
    // A refused alert can name anything.
    instrument: parseInstrumentId(String(data.instrument))?.id ?? null,
    profit: null,
    currency: null,
    alertId,
    tradeId: null,
    isRecovery: event.type === 'recovered',
    ...row,
    at: new Date(row.at ?? happenedAt(event)).toISOString(),
  };
}

function describe(event: EventView, stretch: Stretch): Row | null {
  const plain = (kind: ActivityKind): Row => ({ kind, message: event.message });
  switch (event.type) {
    case 'execution_ended':
      return executionRow(event, stretch);
    case 'execution_resting':
      return effectsIn(event).length > 0 ? executionRow(event, stretch) : null;
    case 'order_filled':
      return after(event, stretch).some((later) => later.alertId === event.alertId && isSameLane(later, event))
        ? null
        : { kind: 'trade', message: `${event.message} The rest of the limit order is still open.` };
    case 'outside_fill':
      return outsideFillRow(event, stretch);
    case 'trade_closed':
      return tradeRow(event, stretch);
    case 'alert_refused':
      return refusalRow(event, stretch);
    case 'flatten_requested':
    case 'close_requested':
      return after(event, stretch).some((later) => isEndOf(event, later)) ? null : plain('operator');
    case 'flatten_ended':
      return flattenRow(event, stretch);
    case 'position_adjusted':
    case 'abandoned':
    case 'problem':
    case 'recovered':
      return { kind: 'problem', message: asSentence(withoutSubject(event)) };
    default:
      return plain('operator');
  }
}

function before({ sequence }: EventView, { events }: Stretch): EventView[] {
  return events.filter((each) => each.sequence < sequence && sequence - each.sequence <= REACH);
}

function after({ sequence }: EventView, { events }: Stretch): EventView[] {
  return events.filter((each) => each.sequence > sequence && each.sequence - sequence <= REACH);
}

function isSameLane(first: EventView, second: EventView): boolean {
  const [one, other] = [first.data, second.data];
  return first.bot === second.bot && one.mode === other.mode && one.instrument === other.instrument;
}

/** A row names its bot and instrument apart from its sentence. */
function withoutSubject({ bot, message, data }: EventView): string {
  const subject = [`${bot}, ${data.instrument}: `, `${data.instrument}: `].find((each) => message.startsWith(each));
  const rest = message.slice(subject?.length ?? 0);
  // A setting's name keeps its case.
  return /^[a-z]+ /.test(rest) && !rest.startsWith(`${bot} `) ? capitalised(rest) : rest;
}

function effectsIn({ data }: EventView): readonly Effect[] {
  return (data.effects as readonly Effect[] | undefined) ?? [];
}

/** Late funding or a late fill can correct a trade after its event was written. */
function corrected(close: Close, { trades }: Stretch): Close {
  return { ...close, profit: trades.get(close.tradeId)?.profit ?? close.profit };
}

function moneyOf(close: Close | undefined): Partial<Row> {
  return close?.profit ? { profit: close.profit, currency: close.currency, tradeId: close.tradeId } : {};
}

/** A late fill can show that a trade did not end there. Format 1, which had no `funding`, never took a trade back. */
function isStandingClose(event: EventView, { trades }: Stretch): boolean {
  if (event.type !== 'trade_closed') return false;
  const { id, closedAt, closedBy } = tradeClosedData(event);
  const trade = trades.get(id);
  if (!trade) return event.data.funding === undefined;
  return trade.closedBy === closedBy && (!closedAt || trade.closedAt - Date.parse(closedAt) <= SAME_CLOSE_MS);
}

function executionRow(event: EventView, stretch: Stretch): Row {
  const { data, message, alertId } = event;
  const instrument = String(data.instrument);
  const outcome = { asked: null, reason: null, ...data, effects: effectsIn(event) } as Outcome;
  if (outcome.effects.length === 0 && outcome.status !== 'filled' && outcome.status !== 'partial')
    return { kind: 'not_traded', message: outcomeText(instrument, outcome) };

  const closed = [...before(event, stretch), ...after(event, stretch)].findLast(
    (each) =>
      each.alertId === alertId &&
      each.data.closedBy === 'exit' &&
      isSameLane(each, event) &&
      isStandingClose(each, stretch),
  );
  const found = closed && corrected(closeOf(closed), stretch);
  if (outcome.effects.length === 0) {
    // An older event has its fills in its message only.
    const fills = capitalised(message.replace(/^\S+ \w+: /, '').replace(/\b(?<![.\d])1 (contract|coin)s/g, '1 $1'));
    const close = found && outcomeText(instrument, { ...outcome, effects: [found], reason: null });
    const isOnlyClose = close && !fills.includes('; ');
    return { kind: 'trade', message: isOnlyClose ? close : closingFirst(found, fills), ...moneyOf(found) };
  }
  const effects = outcome.effects.map((effect): Effect => {
    if (effect.kind === 'opened' || effect.kind === 'added') return effect;
    if (effect.kind === 'closed' && stretch.trades.has(effect.tradeId)) return corrected(effect, stretch);
    if (found) return found;
    return effect.kind === 'closed' ? { ...effect, kind: 'reduced', profit: null, left: null } : effect;
  });
  const close = effects.find((effect) => effect.kind === 'closed');
  return { kind: 'trade', message: outcomeText(instrument, { ...outcome, effects }), ...moneyOf(close) };
}

function closingFirst(close: Close | undefined, fills: string): string {
  return close?.profit ? `Closed the ${close.side} (${signedMoney(close.profit, close.currency)}). ${fills}` : fills;
}

function closedAtOf(event: EventView, stretch: Stretch): number {
  const { id, closedAt, closedBy } = tradeClosedData(event);
  const stored = stretch.trades.get(id)?.closedAt;
  if (stored !== undefined || closedAt) return stored ?? happenedAt(event);
  const last = before(event, stretch).findLast((each) => isSameLane(each, event));
  return happenedAt(last?.type === 'outside_fill' && last.data.cause === closedBy ? last : event);
}

function isPartOfClose(fill: EventView, closed: EventView, stretch: Stretch): boolean {
  if (fill.type !== 'outside_fill' || fill.data.isAdding || !isSameLane(fill, closed)) return false;
  if (fill.data.cause !== closed.data.closedBy || !isStandingClose(closed, stretch)) return false;
  const { firstFillAt } = tradeClosedData(closed);
  const last = closedAtOf(closed, stretch);
  const at = happenedAt(fill);
  return at >= (firstFillAt ? Date.parse(firstFillAt) : last - SAME_CLOSE_MS) && at <= last + SAME_CLOSE_MS;
}

function isContinuedBy(fill: EventView, next: EventView | undefined): boolean {
  if (fill.type !== 'outside_fill' || next?.type !== 'outside_fill') return false;
  const isSoon = Math.abs(happenedAt(next) - happenedAt(fill)) <= SAME_CLOSE_MS;
  return isSoon && next.data.cause === fill.data.cause && next.data.side === fill.data.side;
}

/** Fills that left the position open. Those that closed it are told with the trade. */
function outsideFillRow(event: EventView, stretch: Stretch): Row | null {
  const later = after(event, stretch).filter((each) => isSameLane(each, event));
  if (event.data.wasFlat || isContinuedBy(event, later[0])) return null;
  if (later.some((each) => isPartOfClose(event, each, stretch))) return null;
  const run = [event];
  for (const earlier of before(event, stretch).reverse()) {
    if (!isSameLane(earlier, event)) continue;
    if (!isContinuedBy(earlier, run[0])) break;
    run.unshift(earlier);
  }
  const message = outsideFillText(run.map(outsideFillOf).reduce(sumOfFills));
  return { kind: event.data.isAdding ? 'operator' : 'stop', message };
}

function tradeRow(event: EventView, stretch: Stretch): Row | null {
  const { id, closedBy } = tradeClosedData(event);
  if (closedBy === 'exit' || !isStandingClose(event, stretch)) return null;
  const later = after(event, stretch);
  if (later.some((each) => each.data.id === id && isStandingClose(each, stretch))) return null;
  if (later.some((each) => each.type === 'flatten_ended' && tradesOfFlatten(each, stretch).includes(event)))
    return null;
  const fills = before(event, stretch).filter((each) => isPartOfClose(each, event, stretch));
  const lastLot = fills.length > 0 ? fills.map(outsideFillOf).reduce(sumOfFills) : undefined;
  const close = corrected(closeOf(event, lastLot), stretch);
  const kind = closedBy === 'flatten' ? 'operator' : 'stop';
  return { kind, message: tradeClosedText(event, close), at: closedAtOf(event, stretch), ...moneyOf(close) };
}

function isEndOf(request: EventView, ended: EventView): boolean {
  if (ended.type !== 'flatten_ended' || ended.bot !== request.bot) return false;
  const { instrument } = ended.data;
  return instrument === undefined || instrument === (request.data.instrument ?? null);
}

/** Money in different currencies is never added up, so a trade in another than the first one's keeps its own row. */
function tradesOfFlatten(ended: EventView, stretch: Stretch): EventView[] {
  const ofBot = before(ended, stretch).filter(({ bot }) => bot === ended.bot);
  const closed = ofBot
    .slice(ofBot.findLastIndex(({ type }) => type === 'flatten_ended') + 1)
    .filter((each) => each.data.closedBy === 'flatten' && isStandingClose(each, stretch))
    .filter(({ data }) => (ended.data.instrument ?? data.instrument) === data.instrument);
  return closed.filter(({ data }) => data.currency === closed[0]?.data.currency);
}

function flattenRow(event: EventView, stretch: Stretch): Row {
  const closed = tradesOfFlatten(event, stretch);
  const closes = closed.map((each) => ({
    instrument: String(each.data.instrument),
    close: corrected(closeOf(each), stretch),
  }));
  const request = before(event, stretch).findLast(
    (each) => (each.type === 'flatten_requested' || each.type === 'close_requested') && isEndOf(each, event),
  );
  const { by, instrument = event.data.instrument ?? null } = request?.data ?? {};
  const text = flattenEndedText({ ...event, data: { ...event.data, instrument } }, closes);
  const row: Row = { kind: 'operator', message: by ? `${text} Asked by ${by}.` : text };
  const [first, second] = closes;
  if (!first) return row;
  return {
    ...row,
    mode: closed[0]?.data.mode as Mode,
    instrument: second ? null : first.instrument,
    profit: sum(closes.map(({ close }) => close.profit ?? '0')).toFixed(),
    currency: first.close.currency,
    tradeId: second ? null : first.close.tradeId,
  };
}

/** Anyone can post to the webhook, so strangers share a row, and nothing that they wrote is in it. */
function refusalRow(event: EventView, stretch: Stretch): Row | null {
  const isStrangers = ({ type, data }: EventView): boolean =>
    type === 'alert_refused' && !(Array.isArray(data.bots) && data.bots.length > 0);
  if (!isStrangers(event)) {
    const reason = event.message.replace(/^Refused an alert \(\w+\): /, '');
    return { kind: 'not_traded', message: asSentence(`The alert was refused: ${reason}`) };
  }
  const spanOf = ({ at }: EventView): number => Math.floor(Date.parse(at) / STRANGERS_ROW_MS);
  const isAlike = (other: EventView): boolean => isStrangers(other) && spanOf(other) === spanOf(event);
  if (after(event, stretch).some(isAlike)) return null;
  const requests = counted(before(event, stretch).filter(isAlike).length + 1, 'request');
  const message = `Refused ${requests} from an unknown sender. If you sent any, the list of alerts says what was wrong.`;
  return { kind: 'not_traded', instrument: null, message };
}
