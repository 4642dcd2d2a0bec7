import type { FillReport, OrderReport } from '../../domain/exchange.js';
import type { FillSource } from '../../domain/fact.js';
import { failed, type Outcome, succeeded } from '../../domain/market.js';
import { closingSide, type Order } from '../../domain/order.js';
import type { OpenPosition, PositionRecord, RecordKey } from '../../domain/position-record.js';
import { firedLeg } from '../../planning/stop-prices.js';
import { compareIds, isTraded } from '../../position/sequence.js';
import { isBridgeOrderId, isBridgeStopId } from '../ids.js';
import type { Lane } from '../lane/lane.js';
import { isUnsettled, type LookUpParts, lookUp } from '../orders/settling.js';
import { applyStopFill, type StopFillParts } from '../orders/stop-fills.js';
import { lookUpStop, type StopReportParts } from '../orders/stop-reports.js';
import { orderSource, outsideSource, stopSource } from './facts.js';

type Parts = LookUpParts & StopFillParts & StopReportParts & Pick<Lane, 'store' | 'executions'>;

/** Tells whose each listed fill is. It gives null for one that is none of the record's business, or is in it already. */
export function createAttribution(parts: () => Parts): (fill: FillReport) => Promise<Outcome<FillSource | null>> {
  // A large order is listed as many fills in a row.
  let last: { exchangeOrderId: string; source: FillSource | null } | null = null;
  return async (fill: FillReport): Promise<Outcome<FillSource | null>> => {
    if (fill.exchangeOrderId && last?.exchangeOrderId === fill.exchangeOrderId && last.source?.by === 'outside') {
      return succeeded(last.source);
    }
    const source = await sourceOf(parts(), fill);
    if (source.ok) last = { exchangeOrderId: fill.exchangeOrderId, source: source.value };
    return source;
  };
}

async function sourceOf(
  parts: Parts,
  fill: FillReport,
  mayLookUpStops: boolean = true,
): Promise<Outcome<FillSource | null>> {
  const { keeper, orders, executions, exchange, store } = parts;
  const { exchangeOrderId, clientOrderId } = fill;
  const order = orders.get(clientOrderId);
  const earlier = keeper.folded.steps.findLast(
    ({ fact }) => isTraded(fact) && fact.exchangeOrderId === exchangeOrderId,
  )?.fact;
  const known = earlier && isTraded(earlier) ? earlier.source : null;
  if (order && (known || order.averagePrice === null || order.state === 'partially_filled')) {
    const source = known ?? orderSource(order, executions.of(order)?.signal.stampedAt ?? null);
    // With its id, the record can tell that a later report of the order is of the same fills.
    if (order.exchangeOrderId === null) orders.update(order, { exchangeOrderId });
    // The order itself may not have heard of this fill. If it cannot be asked now, it is at the next audit.
    if (!isUnsettled(order) && order.state !== 'filled' && order.state !== 'canceled') await lookUp(parts, order);
    return succeeded(source);
  }
  if (known && orders.get(known.clientOrderId) === undefined) return succeeded(known);

  const stored = async (id: string): Promise<Order | null> => {
    const found = orders.get(id) ?? (await store.order(id));
    return found && isOwn(found, keeper.key) ? found : null;
  };
  try {
    // An order that has ended was counted then: before the checkpoint, or by an earlier version.
    if (clientOrderId !== null && isBridgeOrderId(clientOrderId) && (await stored(clientOrderId)))
      return succeeded(null);
    if (isInherited(fill, keeper.record)) return succeeded(null);

    const found = exchangeOrderId ? await exchange.findOrder(fill.instrument, { exchangeOrderId }) : succeeded(null);
    if (!found.ok) return found;
    const report = found.value;
    // A fill names no margin mode, and a delisted instrument's order cannot be asked for. In doubt its bill decides.
    if (!report && fill.forcedBy === 'delivery' && !closesWhole(fill, keeper.state.position)) return succeeded(null);
    // Nor can that of a trade by hand there, which may have been in the other margin mode.
    if (!report && !fill.forcedBy && fill.tradeId !== null && !exchange.market.knownInstrument(fill.instrument))
      return succeeded(null);
    // An attached stop's exchange id is not known until the stop has been read, and its order may show no other.
    if (mayLookUpStops && report?.origin === 'stop' && report.stopId === null && !orders.stopOf(report)) {
      for (const unread of orders.all.filter((each) => each.trigger && each.exchangeOrderId === null)) {
        const failure = await lookUpStop(parts, unread);
        if (failure) return failed(failure);
      }
      return sourceOf(parts, fill, false);
    }
    // One that was given up as lost can still arrive and fire, and what it sells is the bot's.
    const stop =
      report && (orders.stopOf(report) ?? (isBridgeStopId(report.stopId) ? await stored(report.stopId) : null));
    if (report && stop?.trigger) {
      if (orders.get(stop.clientOrderId)) applyStopFill(parts, stop, report);
      return succeeded(known ?? stopSource(stop, firedLeg(stop.trigger, fill.price) ?? 'stop_loss'));
    }
    const isListed = exchange.market.knownInstrument(fill.instrument) !== null;
    return succeeded(isOnPosition(report, parts) ? outsideSource(fill, report, isListed) : null);
  } catch {
    return failed({ kind: 'unavailable', code: 'unavailable', message: 'the database did not say whose a fill is' });
  }
}

function closesWhole({ side, size }: FillReport, position: OpenPosition | null): boolean {
  return position !== null && side === closingSide(position.side) && size.eq(position.size);
}

function isOwn(order: Order, { account, mode, bot }: RecordKey): boolean {
  return order.state !== 'abandoned' && order.account === account && order.mode === mode && order.bot === bot;
}

function isInherited({ fillId, at }: FillReport, { inherited }: Readonly<PositionRecord>): boolean {
  return inherited !== null && (at <= inherited.at || compareIds(fillId, inherited.billId ?? '') <= 0);
}

/** A spot order has no margin mode: the user's own trades there are of the user's own coins. */
function isOnPosition(report: OrderReport | null, { keeper, name }: Pick<Lane, 'keeper' | 'name'>): boolean {
  return name.term !== 'spot' && (report?.marginMode ?? keeper.record.marginMode) === keeper.record.marginMode;
}
