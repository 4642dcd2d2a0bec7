import { type Decimal, decimal } from '../../domain/decimal.js';
import type { OrderRequest, Placement } from '../../domain/exchange.js';
import type { Execution } from '../../domain/execution.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { costOf } from '../../planning/sizing/entry-size.js';
import type { Setback } from '../../planning/snapshot.js';
import type { Send } from '../../planning/step.js';
import { readingMark } from '../fills/facts.js';
import { newOrderId, newStopId } from '../ids.js';
import type { Lane } from '../lane/lane.js';
import { orderText } from '../wording.js';
import { addOrder, type DraftParts } from './drafts.js';
import { markUnknown, type SettleParts, settle } from './settling.js';

/** How long an order may take to reach the exchange. A lost one holds its instrument this long, and three seconds more. */
const ORDER_LIFETIME_MS = 4000;
/** A deadline ends this long before the lease does, since the exchange's clock is known only roughly. */
const LEASE_MARGIN_MS = 500;

type PrepareParts = DraftParts & Pick<Lane, 'holdings' | 'balance' | 'note' | 'leaseLeftMs' | 'name'>;
export type SendParts = PrepareParts & SettleParts & Pick<Lane, 'recorder' | 'clock'>;

/** An execution's order; or one that the bridge places for a stop or a flatten. */
export type Cause = Execution | 'protection' | 'flatten';

/**
 * Stores an order, sends it once, and returns when its fate is known: null, or how it came to nothing. All before the
 * first `await` runs in the caller's tick, so the money is held before anyone else is sized.
 */
export async function sendOrder(parts: SendParts, step: Send, cause: Cause): Promise<Setback | null> {
  const { recorder, clock, exchange, orders, note, balance } = parts;
  const { order, request } = prepare(parts, step, cause);
  const { alertId, clientOrderId } = order;
  await recorder.durable();

  const sentMs = clock.elapsedMs();
  const sinceAlertMs = typeof cause === 'string' ? null : clock.now() - cause.receivedAt;
  const placement = await exchange.placeOrder(request);
  parts.keeper.foldIn();
  const tookMs = Math.round(clock.elapsedMs() - sentMs);
  const data = { clientOrderId, request: placement.request, reply: placement.reply, tookMs, sinceAlertMs };

  if (placement.kind === 'refused' && order.state === 'sending') {
    orders.update(order, { reason: placement.reason });
    const message = `The order to ${orderText(order, parts.keeper.record.contract)} on ${order.instrument} was not placed: ${placement.reason.message}.`;
    note('order_rejected', alertId, message, data);
    orders.setState(order, 'rejected');
  } else if (placement.kind === 'accepted') {
    orders.update(order, { exchangeOrderId: placement.exchangeOrderId });
    const who = order.mode === 'dry-run' ? 'The paper exchange' : 'OKX';
    note('order_accepted', alertId, `${who} accepted order ${placement.exchangeOrderId}.`, data);
    orders.setState(order, 'live');
    if (order.type === 'limit') balance.noteTaken(clientOrderId, null);
  } else if (order.state === 'sending') {
    markUnknown(parts, order, placement.reason.message, data);
  } else {
    note(
      'order_accepted',
      alertId,
      `The reply was unclear, but the stream shows order ${order.exchangeOrderId}.`,
      data,
    );
  }
  await settle(parts, order);
  return setbackOf(order, placement);
}

/** Keeps the money of an entry that is on its way from being spent twice. */
export function holdFunds(
  { balance, bot, exchange }: Pick<Lane, 'balance' | 'bot' | 'exchange'>,
  order: Order,
  size: Decimal = decimal(order.size),
): void {
  const instrument = exchange.market.knownInstrument(order.instrument);
  if (!instrument || order.plannedPrice === null) return;
  const { fees } = exchange.terms(instrument.id);
  const cost = costOf(instrument, size, decimal(order.plannedPrice), bot.leverage, fees.taker);
  balance.hold(order.clientOrderId, order.currency ?? instrument.settleCurrency, cost);
}

function setbackOf(order: Order, placement: Placement): Setback | null {
  const { size, price, reduceOnly } = order;
  if (placement.kind === 'refused' && order.state === 'rejected') {
    return { kind: 'refused', remedy: placement.remedy, reason: placement.reason, size, price, reduceOnly };
  }
  if (placement.kind === 'unknown' && order.state === 'absent') {
    return {
      kind: 'lost',
      reason: { code: 'order_lost', message: `the order was not placed: ${placement.reason.message}` },
    };
  }
  if (!reduceOnly || order.type !== 'market' || isOrderOpen(order) || order.averagePrice !== null) return null;
  return { kind: 'unfilled', reason: { code: 'not_filled', message: 'OKX canceled the closing order without a fill' } };
}

function prepare(parts: PrepareParts, step: Send, cause: Cause): { order: Order; request: OrderRequest } {
  const { keeper, exchange, holdings, note, leaseLeftMs } = parts;
  const now = Math.floor(exchange.market.now());
  const clientOrderId = newOrderId(now);
  keeper.follow(now);
  if (typeof cause !== 'string') keeper.update({ lastExecution: { id: cause.id, alertId: cause.alertId } });

  const { purpose, side, type, reduceOnly, price, size } = step.order;
  const lifetimeMs = Math.floor(Math.min(ORDER_LIFETIME_MS, leaseLeftMs() - LEASE_MARGIN_MS));
  const order = addOrder(parts, {
    clientOrderId,
    ...(cause === 'flatten' && { executionId: null, alertId: null }),
    purpose,
    side,
    type,
    reduceOnly,
    size: size.toFixed(),
    currency: step.currency === parts.name.settleCurrency ? undefined : step.currency,
    price: type === 'limit' ? (price?.toFixed() ?? null) : null,
    plannedPrice: reduceOnly ? null : (price?.toFixed() ?? null),
    deadline: Math.min(now + lifetimeMs, step.notAfter ?? Number.POSITIVE_INFINITY),
  });
  holdFunds(parts, order, step.wholeSize);
  if (step.userSizes) {
    const mark = readingMark(keeper.folded, holdings.view().tradeId);
    const at = keeper.timeAfterAll(now);
    keeper.takeInUnfolded({
      kind: 'takeover',
      key: `takeover ${clientOrderId}`,
      at,
      ...mark,
      clientOrderId,
      held: step.userSizes,
    });
  }

  const { instrument, marginMode, deadline } = order;
  const attachedStop = step.attachedStopPrice === null ? null : attachStop(parts, order, step.attachedStopPrice);
  const message = `Sending the order to ${orderText(order, keeper.record.contract)}${reduceOnly ? ', reduce-only' : ''}.`;
  note('order_planned', order.alertId, message, { clientOrderId, purpose, deadline, workings: step.workings });
  const request = {
    clientOrderId,
    instrument,
    marginMode,
    side,
    type,
    size: order.size,
    currency: order.currency,
    price: order.price,
    reduceOnly,
    deadline,
    attachedStop,
  };
  return { order, request };
}

function attachStop(parts: DraftParts, order: Order, stopLossPrice: string): OrderRequest['attachedStop'] {
  const { clientOrderId } = addOrder(parts, {
    clientOrderId: newStopId(order.createdAt),
    purpose: 'stop_loss',
    side: order.side === 'buy' ? 'sell' : 'buy',
    size: order.size,
    reduceOnly: true,
    trigger: { kind: 'bracket', stopLossPrice, takeProfitPrice: null },
    parentOrderId: order.clientOrderId,
    state: 'attached',
  });
  return { clientOrderId, stopLossPrice };
}
