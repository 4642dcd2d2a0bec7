import type { EventView } from '../audit.js';
import { sum } from '../decimal.js';
import type { Mode } from '../settings.js';
import { closeOf, flattenEndedText } from '../trade-events.js';
import { before, corrected, isStandingClose, type Row, type Stretch } from './stretch.js';

export function isEndOf(request: EventView, ended: EventView): boolean {
  if (ended.type !== 'flatten_ended' || ended.bot !== request.bot) return false;
  const { instrument } = ended.data;
  return instrument === undefined || instrument === (request.data.instrument ?? null);
}

/** Money in different currencies is never added up, so a trade in another than the first one's keeps its own row. */
export function tradesOfFlatten(ended: EventView, stretch: Stretch): EventView[] {
  const ofBot = before(ended, stretch).filter(({ bot }) => bot === ended.bot);
  const closed = ofBot
    .slice(ofBot.findLastIndex(({ type }) => type === 'flatten_ended') + 1)
    .filter((each) => each.data.closedBy === 'flatten' && isStandingClose(each, stretch))
    .filter(({ data }) => (ended.data.instrument ?? data.instrument) === data.instrument);
  return closed.filter(({ data }) => data.currency === closed[0]?.data.currency);
}

export function flattenRow(event: EventView, stretch: Stretch): Row {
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
