import { type Decimal, decimal, ONE, roundDown } from '../domain/decimal.js';
import type { Progress } from '../domain/execution.js';
import type { Instrument } from '../domain/instrument.js';
import type { Purpose } from '../domain/order.js';
import { openExits } from '../domain/order-lists.js';
import type { Position } from '../position/explain.js';
import { unlisted } from './controls/entry-blocks.js';
import { trimExits } from './diff-exits.js';
import type { Trading } from './plan.js';
import { send } from './sending.js';
import { afterSetback, replansOf } from './setbacks.js';
import { closeAtMarket } from './sizing/exit-plan.js';
import type { Snapshot } from './snapshot.js';
import { coinsToSell, makeRoomForSale } from './spot-sale.js';
import { failureOf, type PartStep, read, tryReading, wait } from './step.js';

/** Smaller than any lot. */
const ANY_SIZE = decimal('0.00000001');

/** Where the instrument cannot be read, what the record remembers of it is enough to close all at market. */
export function instrumentToClose({ instrument, contract, name, attempts, state }: Snapshot): Snapshot['instrument'] {
  if (instrument !== undefined || !contract || !state.position || !failureOf(attempts, ['instrument']))
    return instrument;
  const lotSize = name.kind === 'spot' ? decimal(contract.dustSize) : ANY_SIZE;
  return {
    ...name,
    state: 'live',
    contractValue: decimal(contract.value),
    lotSize,
    minSize: lotSize,
    tickSize: ANY_SIZE,
    marketCap: null,
    maxLeverage: ONE,
    expiresAt: null,
  };
}

/** Closes the whole position at market, for a flatten or for a stop. */
export function closeAll(snapshot: Snapshot, position: Position, purpose: Purpose, why: string): PartStep {
  const { attempts, name, now } = snapshot;
  const instrument = instrumentToClose(snapshot);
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
  const { attempts } = snapshot;
  if (instrument.state === 'suspended')
    return wait({ code: 'instrument_suspended', message: `${instrument.id} is suspended on OKX` });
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
