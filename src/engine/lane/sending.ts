import { type Decimal, decimal } from '../../domain/decimal.js';
import type { OrderRequest, Placement } from '../../domain/exchange.js';
import type { Execution } from '../../domain/execution.js';
import type { Instrument } from '../../domain/instrument.js';
import { type Order, positionSideOf } from '../../domain/order.js';
import { freshUntil } from '../../domain/signal.js';
import { costOf } from '../../planning/entry-size.js';
import { marketSlice, type Position, sizeText, type Trading } from '../../planning/plan.js';
import { stopLossPrice } from '../../planning/protection.js';
import { leaseLeftMs } from '../account/session.js';
import { newOrderId, newStopId } from '../ids.js';
import { adopt } from './bookkeeping.js';
import { draftOrder } from './drafts.js';
import { type Lane, note } from './lane.js';
import { orderText } from './outcome.js';
import { setOrderState } from './reports.js';
import { markUnknown, settle } from './settling.js';

/** How long an order may take to reach the exchange. A lost one holds its instrument this long, and three seconds more. */
const ORDER_LIFETIME_MS = 4000;
/** A deadline ends this long before the lease does, since the exchange's clock is known only roughly. */
const LEASE_MARGIN_MS = 500;

export interface Sending {
  plan: Trading;
  instrument: Instrument;
  /** What the order was planned against, which the bot now takes over. */
  position: Position | null;
  /** An execution's order; or one that the bridge places for a stop or a flatten. */
  cause: Execution | 'protection' | 'flatten';
}

export interface Sent {
  order: Order;
  placement: Placement;
}

/**
 * Stores an order, sends it once, and returns when its fate is known. All before the first `await` runs in the
 * caller's tick, so the money is held before anyone else is sized.
 */
export async function sendOrder(lane: Lane, sending: Sending): Promise<Sent> {
  const { session } = lane;
  const { order, request } = prepare(lane, sending);
  await session.recorder.durable();

  const sentMs = session.clock.elapsedMs();
  const sinceAlertMs = typeof sending.cause === 'string' ? null : session.clock.now() - sending.cause.receivedAt;
  const placement = await session.exchange.placeOrder(request);
  const tookMs = Math.round(session.clock.elapsedMs() - sentMs);
  const data = {
    clientOrderId: order.clientOrderId,
    request: placement.request,
    reply: placement.reply,
    tookMs,
    sinceAlertMs,
  };

  if (placement.kind === 'refused' && order.state === 'sending') {
    order.reason = placement.reason;
    note(
      lane,
      'order_rejected',
      order.alertId,
      `The order to ${orderText(lane, order)} on ${order.instrument} was not placed: ${placement.reason.message}.`,
      data,
    );
    setOrderState(lane, order, 'rejected');
    return { order, placement };
  }
  if (placement.kind === 'accepted') {
    order.exchangeOrderId = placement.exchangeOrderId;
    const who = session.account.mode === 'dry-run' ? 'The paper exchange' : 'OKX';
    note(lane, 'order_accepted', order.alertId, `${who} accepted order ${placement.exchangeOrderId}.`, data);
    setOrderState(lane, order, 'live');
    if (order.type === 'limit') session.balance.noteTaken(order.clientOrderId, null);
  } else if (order.state === 'sending') {
    markUnknown(lane, order, placement.reason.message, data);
  } else {
    note(
      lane,
      'order_accepted',
      order.alertId,
      `The reply was unclear, but the stream shows order ${order.exchangeOrderId}.`,
      data,
    );
  }
  await settle(lane, order);
  return { order, placement };
}

/** Keeps the money of an entry that is on its way from being spent twice. */
export function holdFunds(lane: Lane, order: Order, instrument: Instrument, size: Decimal = decimal(order.size)): void {
  if (order.plannedPrice === null) return;
  const cost = costOf(instrument, size, decimal(order.plannedPrice), lane.bot.leverage);
  lane.session.balance.hold(order.clientOrderId, instrument.settleCurrency, cost);
}

export function sizeToSend({ plan, instrument, position }: Sending): Decimal {
  const { type, size, price } = plan.order;
  const valuedAt = price ?? position?.entryPrice;
  return type === 'market' && valuedAt ? marketSlice(instrument, size, valuedAt) : size;
}

function prepare(lane: Lane, sending: Sending): { order: Order; request: OrderRequest } {
  const { plan, instrument, position, cause } = sending;
  const { book, session } = lane;
  const now = Math.floor(session.exchange.market.now());
  const execution = typeof cause === 'string' ? null : cause;
  book.fillCursor.since ??= now;
  if (execution) book.lastExecution = { id: execution.id, alertId: execution.alertId };
  adopt(lane, position, book.holding && 'it was changed outside the bridge');
  session.recorder.save('books', book);

  const { purpose, side, type, reduceOnly, price, size: whole } = plan.order;
  const size = sizeToSend(sending);
  const latest = execution && !reduceOnly ? Math.floor(freshUntil(execution.signal)) : Number.POSITIVE_INFINITY;
  const order = draftOrder(lane, {
    clientOrderId: newOrderId(now),
    ...(cause === 'flatten' && { executionId: null, alertId: null }),
    purpose,
    side,
    type,
    reduceOnly,
    size: size.toFixed(),
    price: type === 'limit' ? (price?.toFixed() ?? null) : null,
    plannedPrice: reduceOnly ? null : (price?.toFixed() ?? null),
    deadline: Math.min(now + Math.floor(Math.min(ORDER_LIFETIME_MS, leaseLeftMs(session) - LEASE_MARGIN_MS)), latest),
  });
  holdFunds(lane, order, instrument, whole);

  const { clientOrderId, marginMode, deadline } = order;
  const attachedStop = attachStop(lane, order, instrument);
  const workings = [...plan.workings];
  if (size.lt(whole))
    workings.push(`That is above OKX's cap on market orders, so this order carries ${sizeText(instrument, size)}.`);
  if (attachedStop) workings.push(`A stop-loss at ${attachedStop.stopLossPrice} is attached.`);
  const request = {
    clientOrderId,
    instrument: instrument.id,
    marginMode,
    side,
    type,
    size: order.size,
    price: order.price,
    reduceOnly,
    deadline,
    attachedStop,
  };
  const message = `Sending the order to ${orderText(lane, order)}${reduceOnly ? ', reduce-only' : ''}.`;
  note(lane, 'order_planned', order.alertId, message, { clientOrderId, purpose, deadline, workings });
  return { order, request };
}

/** A limit entry may fill while the bridge is down, so it carries its stop. On spot the fee would make it too large. */
function attachStop(lane: Lane, order: Order, instrument: Instrument): OrderRequest['attachedStop'] {
  if (order.reduceOnly || order.price === null || instrument.kind === 'spot') return null;
  const price = stopLossPrice(lane.bot, instrument, positionSideOf(order), decimal(order.price));
  if (price === null) return null;
  const { clientOrderId } = draftOrder(lane, {
    clientOrderId: newStopId(order.createdAt),
    purpose: 'stop_loss',
    side: order.side === 'buy' ? 'sell' : 'buy',
    size: order.size,
    reduceOnly: true,
    trigger: { kind: 'bracket', stopLossPrice: price, takeProfitPrice: null },
    parentOrderId: order.clientOrderId,
    state: 'attached',
  });
  return { clientOrderId, stopLossPrice: price };
}
