import { Decimal, decimal } from '../../domain/decimal.js';
import type { Progress } from '../../domain/execution.js';
import type { Instrument } from '../../domain/instrument.js';
import type { Order } from '../../domain/order.js';
import { filledSize, openExits, unfilledSize } from '../../domain/order-lists.js';
import type { Position } from '../../position/explain.js';
import { close } from '../closing.js';
import { REPLACED, TOO_LARGE } from '../diff-exits.js';
import { closeAtMarket, closeNeedsQuote, closesAll, planClose } from '../sizing/exit-plan.js';
import type { Snapshot } from '../snapshot.js';
import { type PartStep, read } from '../step.js';
import type { Turn } from './opening.js';

/** One step toward closing `position`, or the part of it that the signal asks for. Null once that is done. */
export function closePart(
  snapshot: Snapshot,
  { execution, progress, orders, instrument }: Turn,
  position: Position,
): PartStep | null {
  const { bot, quote, attempts } = snapshot;
  const { signal } = execution;
  const exits = orders.filter(({ purpose }) => purpose === 'exit');
  if (exits.length > 0) return closeRest(snapshot, instrument, position, exits, progress);

  if (!quote && closeNeedsQuote(signal, bot, instrument)) return read(attempts, 'quote');
  const plan = planClose(signal, bot, {
    instrument,
    position,
    quote: quote ?? null,
    strategySize: progress.strategySize,
  });
  if (plan.kind === 'end') return plan;
  // A fixed amount that happens to be the whole position must not grow if the position does.
  const isWhole = plan.order.type === 'market' && closesAll(signal, bot);
  return close(snapshot, instrument, position, plan, {
    ...progress,
    exitSize: isWhole ? null : plan.order.size.toFixed(),
  });
}

/** Goes on with an exit whose earlier orders are over and have left some of it. */
function closeRest(
  snapshot: Snapshot,
  instrument: Instrument,
  position: Position,
  exits: readonly Order[],
  progress: Progress,
): PartStep | null {
  // A limit exit may have been shrunk since it was planned, so its own size counts.
  const limit = exits.findLast(({ type }) => type === 'limit');
  const whole = limit ? limit.size : progress.exitSize;
  const rest =
    whole === null ? position.size : decimal(whole).minus(filledSize(exits.slice(limit ? exits.indexOf(limit) : 0)));
  if (limit?.price && limit.cancellation?.code === TOO_LARGE.code) {
    const room = Decimal.max(0, position.size.minus(unfilledSize(openExits(snapshot.orders))));
    const plan = closeAtMarket(instrument, position, 'exit', Decimal.min(rest, room));
    if (plan.order.size.lt(instrument.minSize)) return { kind: 'end', status: 'canceled', reason: REPLACED };
    return close(
      snapshot,
      instrument,
      position,
      { ...plan, order: { ...plan.order, type: 'limit', price: decimal(limit.price) } },
      progress,
    );
  }
  const plan = closeAtMarket(instrument, position, 'exit', rest);
  const isDone = rest.lt(position.size) && plan.order.size.lt(instrument.minSize);
  return isDone ? null : close(snapshot, instrument, position, plan, progress);
}
