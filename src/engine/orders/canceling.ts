import type { Decimal } from '../../domain/decimal.js';
import type { Failure } from '../../domain/market.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import type { Lane } from '../lane/lane.js';
import { orderText, unitsText } from '../wording.js';
import { type LookUpParts, lookUp, lookUpDelayMs, PUSH_WAIT_MS } from './settling.js';
import { lookUpStop, type StopReportParts } from './stop-reports.js';

const MAX_LOOKS = 6;

type Parts = LookUpParts & Pick<Lane, 'link' | 'recorder'>;

/** Cancels limit orders or stops and learns how each ended, since a cancel can lose the race with a fill. */
export async function cancel(
  parts: Parts & StopReportParts,
  doomed: readonly Order[],
  reason: Reason,
): Promise<(Failure | null)[]> {
  const { orders, note, recorder, exchange } = parts;
  for (const order of doomed) {
    if (order.cancellation?.code === reason.code) continue;
    orders.update(order, { cancellation: reason });
    if (order.trigger) continue;
    const message = `Canceling the order to ${orderText(order, parts.keeper.record.contract)}: ${reason.message}.`;
    note('order_withdrawing', order.alertId, message, { clientOrderId: order.clientOrderId });
  }
  await recorder.durable();
  const failures = await Promise.all(
    doomed.map((order) => (order.trigger ? cancelStop(parts, order) : cancelOrder(parts, order))),
  );
  orders.noteCancel(exchange.market.now());
  return failures;
}

/** Lowers a resting order's size, and leaves its price and its time limit as they are. */
export async function shrink(parts: Parts, order: Order, size: Decimal): Promise<Failure | null> {
  const { note, recorder, exchange, orders } = parts;
  const { clientOrderId, instrument } = order;
  const { contract } = parts.keeper.record;
  const message = `Shrinking the order to ${orderText(order, contract)} to ${unitsText(instrument, size, contract, order.price)}, as less of the position is left for it.`;
  note('order_shrunk', order.alertId, message, { clientOrderId, size: size.toFixed() });
  await recorder.durable();
  const refusal = await exchange.amendOrder({ instrument, clientOrderId, size: size.toFixed() });
  const failure = await confirm(parts, order, refusal, () => size.gte(order.size), 'shrunk');
  orders.noteCancel(exchange.market.now());
  return failure;
}

async function cancelOrder(parts: Parts, order: Order): Promise<Failure | null> {
  const refusal = await parts.exchange.cancelOrder(order.instrument, order.clientOrderId);
  return confirm(parts, order, refusal, () => false, 'canceled');
}

/** OKX only says that it has taken a request, so a report must show that it was carried out, or the order is over. */
async function confirm(
  parts: Parts,
  order: Order,
  refusal: Failure | null,
  isDone: () => boolean,
  verb: string,
): Promise<Failure | null> {
  const { link, wakeup } = parts;
  const isOver = (): boolean => isDone() || !isOrderOpen(order) || link.phase === 'closed';
  if (link.isStreaming && !refusal) await wakeup.until(isOver, PUSH_WAIT_MS);
  for (let looks = 1; !isOver(); looks++) {
    const failure = (await lookUp(parts, order)) ?? refusal;
    if (isOver()) break;
    if (failure) return failure;
    if (looks === MAX_LOOKS) {
      return {
        kind: 'unavailable',
        code: 'cancel_pending',
        message: `OKX has not ${verb} order ${order.clientOrderId} yet`,
      };
    }
    await wakeup.until(isOver, lookUpDelayMs(looks));
  }
  link.assertOpen();
  return null;
}

async function cancelStop(parts: StopReportParts, stop: Order): Promise<Failure | null> {
  const { instrument, exchangeOrderId } = stop;
  const refusal = exchangeOrderId === null ? null : await parts.exchange.cancelStop(instrument, { exchangeOrderId });
  const failure = await lookUpStop(parts, stop);
  if (stop.state !== 'live') return null;
  return (
    failure ??
    refusal ?? { kind: 'unavailable', code: 'cancel_pending', message: 'OKX has not canceled an old stop yet' }
  );
}
