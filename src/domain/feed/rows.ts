import type { Activity, ActivityKind } from '../activity.js';
import type { EventType, EventView } from '../audit.js';
import { counted } from '../figures.js';
import { parseInstrumentId } from '../instrument.js';
import type { Mode } from '../settings.js';
import { happenedAt } from '../trade-events.js';
import { asSentence, capitalised } from '../trade-words.js';
import { outsideFillRow, tradeRow } from './close-rows.js';
import { executionRow, restingFillRow } from './execution-rows.js';
import { flattenRow, isEndOf } from './flatten-rows.js';
import { after, before, effectsIn, type Row, type Stretch } from './stretch.js';

const STRANGERS_ROW_MS = 12 * 3_600_000;

/** The events that rows are made of. */
export const ROW_EVENTS: readonly EventType[] = [
  'alert_refused',
  'execution_ended',
  'outside_fill',
  'trade_estimated',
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
      return restingFillRow(event, stretch);
    case 'outside_fill':
      return outsideFillRow(event, stretch);
    case 'trade_estimated':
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

/** A row names its bot and instrument apart from its sentence. */
function withoutSubject({ bot, message, data }: EventView): string {
  const subject = [`${bot}, ${data.instrument}: `, `${data.instrument}: `].find((each) => message.startsWith(each));
  const rest = message.slice(subject?.length ?? 0);
  // A setting's name keeps its case.
  return /^[a-z]+ /.test(rest) && !rest.startsWith(`${bot} `) ? capitalised(rest) : rest;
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
