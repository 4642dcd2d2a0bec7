import { type Decimal, decimal, roundDown, sum } from '../../domain/decimal.js';
import type { Execution, Progress } from '../../domain/execution.js';
import type { Instrument } from '../../domain/instrument.js';
import type { Order } from '../../domain/order.js';
import { closeAtMarket, closeNeedsQuote, closesAll, planClose } from '../../planning/close.js';
import type { Plan, Position, Trading } from '../../planning/plan.js';
import { askUpkeep, type Lane, openOrders, ordersOf } from './lane.js';
import { filledSize } from './outcome.js';
import { attempt } from './remedies.js';
import type { Sending } from './sending.js';
import { cancelOrders } from './settling.js';
import { AGAIN, type Attempts, blocked, DONE, rejected, type Step } from './step.js';
import { isOvercovered, repairStops } from './stops.js';

export interface Turn {
  execution: Execution;
  progress: Progress;
  instrument: Instrument;
  attempts: Attempts;
  /** The lane's, when the position was read. */
  fillCount: number;
}

/** One step toward closing `position`, or the part of it that the signal asks for. */
export async function closeStep(lane: Lane, turn: Turn, position: Position): Promise<Step> {
  const { execution, progress, instrument, attempts } = turn;
  const closes = ordersOf(lane, execution).filter((order) => order.purpose === 'exit');
  let plan: Plan;
  if (closes.length > 0) {
    const rest = progress.exitSize === null ? position.size : decimal(progress.exitSize).minus(filledSize(closes));
    plan = closeAtMarket(instrument, position, 'exit', rest);
    if (rest.lt(position.size) && plan.order.size.lt(instrument.minSize)) return DONE;
  } else {
    const needsQuote = closeNeedsQuote(execution.signal, lane.bot, instrument);
    const quote = needsQuote ? await lane.session.exchange.market.quote(instrument.id) : null;
    if (quote && !quote.ok) return blocked(quote.failure);
    if (lane.fillCount !== turn.fillCount) return AGAIN;
    plan = planClose(execution.signal, lane.bot, { instrument, position, quote: quote?.value ?? null });
    if (plan.kind === 'end') return plan;
    // A fixed amount that happens to be the whole position must not grow if the position does.
    const isWhole = plan.order.type === 'market' && closesAll(execution.signal, lane.bot);
    progress.exitSize = isWhole ? null : plan.order.size.toFixed();
    lane.session.recorder.save('executions', execution);
  }
  return sendClose(lane, { plan, instrument, position, cause: execution }, attempts);
}

/** Sends a closing order once nothing else of the bot's lays claim to the same part of the position. */
export async function sendClose(
  lane: Lane,
  sending: Sending & { position: Position },
  attempts: Attempts,
): Promise<Step> {
  const { plan, instrument, position } = sending;
  if (instrument.state === 'suspended') {
    const reason = { code: 'instrument_suspended', message: `${instrument.id} is suspended on OKX` };
    // The operator is waiting for a flatten's report, while an exit waits for the instrument to open.
    return sending.cause === 'flatten' ? rejected(reason) : blocked(reason);
  }
  const exits = openOrders(lane).filter((order) => order.reduceOnly);
  if (exits.length > 0 && unfilledSize(exits).plus(plan.order.size).gt(position.size)) {
    const failure = await cancelOrders(lane, exits, {
      code: 'replaced',
      message: 'a later close of the position replaced it',
    });
    if (!failure) return AGAIN;
    // Reduce-only orders cannot sell more than the position between them, but orders on spot can.
    if (instrument.kind === 'spot') return blocked(failure);
  }
  if (instrument.kind === 'spot' && isOvercovered(lane, coinsLeft(lane, position, plan))) {
    // Nothing ties a spot stop to the position: left as it is, it would sell the user's other coins.
    askUpkeep(lane, 'position', true);
    const { failure } = await repairStops(lane, instrument, { ...position, size: coinsLeft(lane, position, plan) });
    return failure && isOvercovered(lane, coinsLeft(lane, position, plan)) ? blocked(failure) : AGAIN;
  }
  const order = { ...plan.order };
  if (attempts.refused) {
    // Where the lot has grown since the position was opened, OKX takes only its whole lots.
    const size = roundDown(order.size, instrument.lotSize);
    if (size.gte(instrument.minSize)) order.size = size;
  }
  if (order.type === 'market' && isNearSpotCap(instrument, order.size, position, attempts)) {
    const quote = await lane.session.exchange.market.quote(instrument.id);
    if (quote.ok) order.price = quote.value.ask;
  }
  return attempt(lane, { ...sending, plan: { ...plan, order } }, attempts);
}

/** The cap on a spot order is money, so a large sale is split at today's price. A small one waits for no price. */
function isNearSpotCap(instrument: Instrument, size: Decimal, position: Position, attempts: Attempts): boolean {
  if (instrument.kind !== 'spot' || !instrument.marketCap) return false;
  return attempts.replans > 0 || size.times(position.entryPrice).times(2).gt(instrument.marketCap);
}

/** What a spot stop may sell: the coins that no resting exit, and no order about to go, has a claim on. */
export function coinsLeft(lane: Lane, position: Position, sale?: Trading): Decimal {
  const exits = openOrders(lane).filter((order) => order.reduceOnly);
  return position.size.minus(unfilledSize(exits)).minus(sale?.order.size ?? 0);
}

function unfilledSize(orders: readonly Order[]): Decimal {
  return sum(orders.map((order) => order.size)).minus(filledSize(orders));
}
