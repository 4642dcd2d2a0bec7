import type { CheckedExecution, CheckedOrder } from '../domain/bridge.js';
import { type Decimal, type DecimalText, decimal } from '../domain/decimal.js';
import { sizeUnitOf } from '../domain/instrument.js';
import type { Order } from '../domain/order.js';
import { activeStops } from '../domain/order-lists.js';
import { orderViews } from '../domain/order-view.js';
import { type Measures, measuresOf } from '../domain/size-text.js';
import { assume } from './assumed.js';
import { assumeFilled, assumePrice } from './assumed-prices.js';
import { decide } from './decide.js';
import type { Handling, Snapshot } from './snapshot.js';
import { type Finish, type Idle, isAction, type Rest, type Send, type Wait } from './step.js';

/** More orders than this for one signal are not listed one by one. */
const MAX_ORDERS = 100;
const MAX_STEPS = 2000;

export type Preview = Pick<CheckedExecution, 'reason' | 'warnings' | 'orders' | 'stops' | 'workings'>;

/**
 * What `decide` would have a signal do if each order filled at once at the quoted price, and the stops that would then
 * rest, unless it sends nothing. The snapshot must have the instrument, the position, the quote and the balance.
 */
export function preview(start: Snapshot, execution: Handling): Preview {
  const sent: Send[] = [];
  let snapshot: Snapshot = { ...start, task: { kind: 'signal', execution }, positionSource: 'read' };

  function run(): Wait | Finish | Rest | Idle {
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const step = decide(snapshot);
      if (!isAction(step)) return step;
      const action =
        step.kind === 'send' && sent.length + 1 >= MAX_ORDERS
          ? { ...step, order: { ...step.order, size: step.wholeSize } }
          : step;
      if (action.kind === 'send') sent.push(action);
      snapshot = assume(snapshot, action);
      const { price } = execution.signal;
      if (action.kind === 'begin' && snapshot.hasBuiltinPrices && price)
        snapshot = assumePrice(snapshot, decimal(price));
    }
    throw new Error(`no end was reached in ${MAX_STEPS} steps`);
  }

  const end = run();
  const { warnings } = snapshot.task.kind === 'signal' ? snapshot.task.execution : execution;
  let reason = end.kind === 'wait' || end.kind === 'finish' ? end.reason : null;
  const workings = sent.flatMap((each) => each.workings);
  const orders = sent.map((each) => checkedOrder(snapshot, each));
  if (sent.length === 0) return { reason, warnings, orders, stops: [], workings };

  snapshot = { ...snapshot, task: { kind: 'reconcile' } };
  run();
  if (end.kind === 'rest') {
    // A stop that the bridge itself watches may have closed the position at once, and so ended the order.
    const order = snapshot.orders.find(({ clientOrderId }) => clientOrderId === end.order.clientOrderId) ?? end.order;
    reason = order.cancellation;
    if (!reason) snapshot = assumeFilled(snapshot, order);
    run();
  }
  return {
    reason,
    warnings,
    orders,
    stops: activeStops(snapshot.orders).flatMap((stop) => checkedStops(snapshot, stop)),
    workings,
  };
}

type Pricing = Pick<Snapshot, 'name' | 'instrument' | 'quote'>;

function checkedOrder(pricing: Pricing, { order }: Send): CheckedOrder {
  const { purpose, side, type, reduceOnly } = order;
  const price = type === 'limit' ? (order.price?.toFixed() ?? null) : null;
  const size = order.size.toFixed();
  // An exit at market carries the position's entry price, which is not what it would sell for.
  const valuedAt = purpose === 'entry' ? order.price : price;
  const sizeUnit = sizeUnitOf(pricing.name);
  return { purpose, side, type, size, sizeUnit, price, reduceOnly, ...measured(pricing, size, valuedAt) };
}

function checkedStops(pricing: Pricing, stop: Order): CheckedOrder[] {
  return orderViews(stop).map(({ purpose, side, type, size, sizeUnit, price, reduceOnly }) => ({
    purpose,
    side,
    type,
    size,
    sizeUnit,
    price,
    reduceOnly,
    ...measured(pricing, size, price),
  }));
}

function measured(
  { name, instrument, quote }: Pricing,
  size: DecimalText,
  price: Decimal | DecimalText | null,
): Measures {
  return measuresOf(instrument ?? { ...name, contractValue: null }, size, price ?? quote?.last ?? null);
}
