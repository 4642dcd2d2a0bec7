import type { Exchange, OrderReport, StopReport } from '../../../domain/exchange.js';
import { exchangeIdOf, isFinal, type Journal, type SentOrder, type SentStop } from './journal.js';
import { sizeWords } from './subject.js';

function describe(noun: string, { subject, side, size, clientOrderId }: SentOrder): string {
  return `${subject.instrument.id}: ${noun} to ${side} ${sizeWords(subject, size)}, with client id ${clientOrderId},`;
}

/** Null once the order can trade no more. Otherwise what to tell the user, if it stays that way. */
async function endOrder(order: SentOrder, exchange: Exchange, journal: Journal): Promise<string | null> {
  const { clientOrderId, subject } = order;
  const exchangeOrderId = exchangeIdOf(order);
  const isOverdue = exchange.market.now() > order.mayAppearUntil;
  const key = exchangeOrderId === null ? { clientOrderId } : { exchangeOrderId };
  const found = await exchange.findOrder(subject.instrument.id, key);
  // A client id that was used again also finds the earlier order.
  const isOthers = (report: OrderReport): boolean =>
    journal.orders.some((other) => other !== order && exchangeIdOf(other) === report.exchangeOrderId);
  const report = found.ok && found.value && !isOthers(found.value) ? found.value : null;
  if (report && isFinal(report)) order.ended = [report];
  else if (found.ok && !report && exchangeOrderId === null && isOverdue) order.ended = [];
  if (order.ended) return null;

  const failure =
    (await exchange.cancelOrder(subject.instrument.id, clientOrderId)) ?? (found.ok ? null : found.failure);
  const state = report ? 'is still open' : 'may be open, or have filled';
  return `${describe('an order', order)} ${state}${failure ? ` (${failure.message})` : ''}`;
}

/** The final reports of a fired stop's orders. Null while one is open or cannot be read. */
async function ordersOf({ instrument, orderIds }: StopReport, exchange: Exchange): Promise<OrderReport[] | null> {
  const found = await Promise.all(orderIds.map((id) => exchange.findOrder(instrument, { exchangeOrderId: id })));
  const reports = found.flatMap((each) => (each.ok && each.value && isFinal(each.value) ? [each.value] : []));
  return reports.length === orderIds.length ? reports : null;
}

/** As `endOrder`. `listed` holds the stops that rest, or is null where they could not be read. */
async function endStop(
  stop: SentStop,
  listed: readonly StopReport[] | null,
  exchange: Exchange,
): Promise<string | null> {
  const { clientOrderId, subject, parent } = stop;
  const isOverdue = exchange.market.now() > stop.mayAppearUntil;
  const resting = listed?.find((each) => each.clientOrderId === clientOrderId);
  const found = resting ? null : await exchange.findStop(subject.instrument.id, clientOrderId);
  const report = resting ?? (found?.ok ? found.value : null);
  if (report && report.state !== 'live') {
    stop.ended = await ordersOf(report, exchange);
    stop.isUntraced = report.state === 'triggered' && report.orderIds.length === 0;
    return stop.ended ? null : `${describe('a stop', stop)} has fired, and its order may be open`;
  }

  const exchangeOrderId = report?.exchangeOrderId ?? exchangeIdOf(stop);
  const failure = exchangeOrderId ? await exchange.cancelStop(subject.instrument.id, { exchangeOrderId }) : null;
  const isNeverBorn = parent?.ended?.every(({ filledSize }) => filledSize.isZero()) ?? false;
  const mayStillCome = parent ? !parent.ended || !(isNeverBorn || isOverdue) : !exchangeOrderId && !isOverdue;
  if (!report && listed && !failure && !mayStillCome) {
    stop.ended = [];
    return null;
  }
  const trouble = failure ?? (found?.ok === false ? found.failure : null);
  return `${describe('a stop', stop)} ${report ? 'still rests' : 'may rest'}${trouble ? ` (${trouble.message})` : ''}`;
}

/** One go at cancelling the trial's orders and stops, and at learning what they traded. Gives what is not done yet. */
export async function endOrdersAndStops(exchange: Exchange, journal: Journal): Promise<string[]> {
  const orders = journal.orders.filter(({ ended }) => !ended);
  const left = await Promise.all(orders.map((order) => endOrder(order, exchange, journal)));
  if (journal.stops.length > 0) {
    const read = await exchange.openStops();
    const listed = read.ok ? read.value : null;
    // One that was given up for lost can still turn up.
    for (const stop of journal.stops) {
      if (listed?.some(({ clientOrderId }) => clientOrderId === stop.clientOrderId)) {
        Object.assign(stop, { ended: null, isCleared: false });
      }
    }
    const stops = journal.stops.filter(({ ended }) => !ended);
    left.push(...(await Promise.all(stops.map((stop) => endStop(stop, listed, exchange)))));
  }
  return left.filter((each) => each !== null);
}
