import { type Decimal, roundDown } from '../domain/decimal.js';
import type { Progress } from '../domain/execution.js';
import type { Instrument } from '../domain/instrument.js';
import type { Purpose } from '../domain/order.js';
import { openExits } from '../domain/order-lists.js';
import type { Position } from '../position/explain.js';
import { unlisted } from './controls/entry-blocks.js';
import { trimExits } from './diff-exits.js';
import { rejection, type Trading } from './plan.js';
import { send } from './sending.js';
import { afterSetback, replansOf } from './setbacks.js';
import { closeAtMarket } from './sizing/exit-plan.js';
import type { Snapshot } from './snapshot.js';
import { coinsToSell, makeRoomForSale } from './spot-sale.js';
import { type PartStep, read, tryReading, wait } from './step.js';

/** Closes the whole position at market, for a flatten or for a stop. */
export function closeAll(snapshot: Snapshot, position: Position, purpose: Purpose, why: string): PartStep {
  const { instrument, attempts, name, now } = snapshot;
  const setback = afterSetback(snapshot);
  if (setback) return setback;
  if (instrument === undefined) return read(attempts, 'instrument');
  if (instrument === null) return unlisted(name.id, now);
  const plan = closeAtMarket(instrument, position, purpose);
  return close(snapshot, instrument, position, { ...plan, workings: [why, ...plan.workings] }, null);
}

/** Sends a closing order, once nothing else of the bot's lays claim to the same part of the position. */
export function close(
  snapshot: Snapshot,
  instrument: Instrument,
  position: Position,
  plan: Trading,
  progress: Progress | null,
): PartStep {
  const { attempts, task } = snapshot;
  if (instrument.state === 'suspended') {
    const reason = { code: 'instrument_suspended', message: `${instrument.id} is suspended on OKX` };
    // The operator is waiting for a flatten's report, while an exit waits for the instrument to open.
    return task.kind === 'flatten' ? rejection(reason) : wait(reason);
  }
  const left = position.size.minus(plan.order.size);
  const trimming = trimExits(attempts, instrument, openExits(snapshot.orders), left);
  if (trimming) return trimming;

  const order = { ...plan.order };
  if (replansOf(attempts) > 0) {
    // Where the lot has grown since the position was opened, OKX takes only its whole lots.
    const size = roundDown(order.size, instrument.lotSize);
    if (size.gte(instrument.minSize)) order.size = size;
  }
  // Reduce-only orders cannot sell more than the position between them. Nothing on spot is reduce-only.
  if (instrument.kind !== 'spot') return send(snapshot, instrument, position, { ...plan, order }, { progress });

  const sale =
    makeRoomForSale(snapshot, instrument, { ...position, size: left }) ?? coinsToSell(snapshot, instrument, order.size);
  if (sale.kind !== 'sale') return sale;
  order.size = sale.size;
  if (order.type === 'market' && isNearSpotCap(snapshot, instrument, order.size, position)) {
    const reading = tryReading(attempts, 'quote');
    if (reading) return reading;
    order.price = snapshot.quote?.ask ?? null;
  }
  const workings = sale.shortfall ? [...plan.workings, `Less is sold: ${sale.shortfall.message}.`] : plan.workings;
  // A market order is followed by another for the rest, but a limit order is the execution's last.
  const shortfall = order.type === 'limit' ? sale.shortfall : null;
  return send(
    snapshot,
    instrument,
    position,
    { ...plan, order, workings },
    { progress: progress && { ...progress, shortfall } },
  );
}

/** The cap on a spot order is money, so a large sale is split at today's price. A small one waits for no price. */
function isNearSpotCap({ attempts }: Snapshot, { marketCap }: Instrument, size: Decimal, position: Position): boolean {
  return marketCap !== null && (replansOf(attempts) > 0 || size.times(position.entryPrice).times(2).gt(marketCap));
}
