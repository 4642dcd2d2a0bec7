import type { EventType, EventView } from '../audit.js';
import { price, quantity, signedMoney } from '../figures.js';
import { SAME_CLOSE_MS } from '../outside-fill.js';
import { closeOf, happenedAt } from '../trade-events.js';
import { type Close, capitalised, type Effect, type Outcome, outcomeText } from '../trade-words.js';
import {
  after,
  before,
  corrected,
  effectsIn,
  isSameLane,
  isStandingClose,
  moneyOf,
  type Row,
  type Stretch,
} from './stretch.js';

/** These stand in for an execution's row while its limit order rests. */
export const RESTING_EVENTS: readonly EventType[] = ['execution_resting', 'order_filled'];

export function executionRow(event: EventView, stretch: Stretch): Row {
  const instrument = String(event.data.instrument);
  const outcome = { asked: null, reason: null, ...event.data, effects: effectsIn(event) } as Outcome;
  if (outcome.effects.length === 0 && outcome.status !== 'filled' && outcome.status !== 'partial')
    return { kind: 'not_traded', message: outcomeText(instrument, outcome) };

  const logged = closeByAlert(event, stretch);
  if (outcome.effects.length === 0) return { kind: 'trade', message: olderText(event, logged), ...moneyOf(logged) };
  const lastClose = outcome.effects.findLast(({ kind }) => kind === 'closed');
  const own = outcome.effects.filter((effect) => effect.kind !== 'closed' || effect === lastClose);
  const effects = own.map((effect): Effect => {
    if (effect.kind === 'opened' || effect.kind === 'added') return effect;
    if (effect.kind === 'closed' && isStillClosedBy(event, effect, stretch)) return corrected(effect, stretch);
    // A late fill can show that an exit closed a trade after all, or another one, or none.
    return logged ?? (effect.kind === 'closed' ? { ...effect, kind: 'reduced', profit: null, left: null } : effect);
  });
  const close = effects.find((effect) => effect.kind === 'closed');
  return { kind: 'trade', message: outcomeText(instrument, { ...outcome, effects }), ...moneyOf(close) };
}

/**
 * Whether a trade that an alert closed needs a row of its own. The alert's row has one trade, and its exit closes two
 * where it finds more on the exchange after the first and takes that over.
 */
export function isLeftOutOfAlertRow(closed: EventView, stretch: Stretch): boolean {
  const ending = [...before(closed, stretch), ...after(closed, stretch)].findLast(
    (each) => each.type.startsWith('execution_') && each.alertId === closed.alertId && isSameLane(each, closed),
  );
  if (!ending) return false;
  const close = effectsIn(ending).findLast((effect) => effect.kind === 'closed');
  const told = close && isStillClosedBy(ending, close, stretch) ? close.tradeId : executionRow(ending, stretch).tradeId;
  return told !== closed.data.id;
}

/** A fill of a limit order that still rests. The next fill, or the end of the order, takes its place. */
export function restingFillRow(event: EventView, stretch: Stretch): Row | null {
  const isReplaced = after(event, stretch).some(
    (later) => later.alertId === event.alertId && isSameLane(later, event) && RESTING_EVENTS.includes(later.type),
  );
  const fill = capitalised(event.message.replace(/^Filled: /, ''));
  return isReplaced ? null : { kind: 'trade', message: `${fill} The rest of the limit order is still open.` };
}

function isStillClosedBy(ending: EventView, { tradeId }: Close, stretch: Stretch): boolean {
  const trade = stretch.trades.get(tradeId);
  if (!trade || trade.closedAt - happenedAt(ending) > SAME_CLOSE_MS) return false;
  return !after(ending, stretch).some(
    ({ alertId, data }) => data.id === tradeId && (alertId !== ending.alertId || data.closedBy !== 'exit'),
  );
}

function closeByAlert(event: EventView, stretch: Stretch): Close | undefined {
  const closed = [...before(event, stretch), ...after(event, stretch)].findLast(
    (each) =>
      each.alertId === event.alertId &&
      each.data.closedBy === 'exit' &&
      isSameLane(each, event) &&
      isStandingClose(each, stretch),
  );
  return closed && corrected(closeOf(closed), stretch);
}

/** An older event has its fills only in its message, as `BTC-USDT-SWAP filled: sold 1 contracts at 50400; sold …`. */
function olderText({ message }: EventView, close: Close | undefined): string {
  const story = message
    .replace(/^\S+ \w+: /, '')
    .replace(
      /\b(bought|sold) ([\d.]+) (contracts|coins) at (\d+(?:\.\d+)?)/g,
      (_, verb: string, size: string, units: string, at: string) => `${verb} ${quantity(size, units)} at ${price(at)}`,
    );
  if (!close?.profit) return capitalised(story);
  return `Closed the ${close.side} (${signedMoney(close.profit, close.currency)}): ${story}`;
}
