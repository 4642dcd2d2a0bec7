import { decimal, stored } from '../../domain/decimal.js';
import type { OrderReport } from '../../domain/exchange.js';
import type { StopFact } from '../../domain/fact.js';
import { isOrderOpen, type Order, positionSideOf, type StopPurpose } from '../../domain/order.js';
import type { OpenPosition } from '../../domain/position-record.js';
import { hasOutlived, isOnlyOrderOf } from '../../planning/resting.js';
import { endsPosition, firedLeg } from '../../planning/stop-prices.js';
import { addTotals, NO_TOTAL } from '../../position/arithmetic.js';
import type { Folded } from '../../position/fold.js';
import { isTraded } from '../../position/sequence.js';
import { stopSource, totalFact } from '../fills/facts.js';
import { newId } from '../ids.js';
import type { Lane } from '../lane/lane.js';

export type FactParts = Pick<Lane, 'keeper' | 'exchange'>;
export type StopFillParts = FactParts & Pick<Lane, 'name' | 'orders'>;

type Untimed<T> = T extends unknown ? Omit<T, 'key' | 'at' | 'positionId'> : never;

/** Enters a fact about a stop of a position, by default the present one. */
export function noteStopFact(
  { keeper, exchange }: FactParts,
  fact: Untimed<StopFact>,
  position: OpenPosition | null = keeper.state.position,
): void {
  if (!position) return;
  const now = exchange.market.now();
  keeper.takeIn({
    ...fact,
    key: `${fact.kind} ${newId(now)}`,
    at: keeper.timeAfterAll(now),
    positionId: position.id,
    heldAt: Math.max(position.openedAt, fact.heldAt ?? 0),
  });
}

/** Takes in a report of the order that a stop has placed. `isLast`, where that is known, says that it placed no other after it. */
export function applyStopFill(parts: StopFillParts, stop: Order, report: OrderReport, isLast?: boolean): void {
  const { keeper, orders, exchange, name } = parts;
  if (!stop.trigger || !isOrderOpen(stop)) return;
  const purpose = firedLeg(stop.trigger, report.averagePrice);
  orders.update(stop, { firedAt: stop.firedAt ?? exchange.market.now() });
  orders.setState(stop, 'triggered');
  if (purpose && report.filledSize.gt(0)) {
    keeper.takeIn(totalFact(report, stopSource(stop, purpose)));
    const totals = new Map(
      keeper.folded.steps.flatMap(({ fact, progress }) =>
        isTraded(fact) && progress && fact.source.clientOrderId === stop.clientOrderId
          ? [[fact.exchangeOrderId, progress.counted]]
          : [],
      ),
    );
    const { size, price, fee, reportedProfit } = [...totals.values()].reduce(
      (sum, each) => addTotals(name.kind, sum, each),
      NO_TOTAL,
    );
    const { feeCurrency } = report;
    orders.update(stop, {
      purpose,
      filledSize: size,
      averagePrice: stored(decimal(price)),
      fee,
      feeCurrency,
      profit: reportedProfit,
    });
  }
  noteFired(parts, stop, purpose);
  const isOver = report.state === 'filled' || report.state === 'canceled';
  if (isOver && (isLast ?? isOnlyOrderOf(stop, report.size, name)))
    orders.setState(stop, stop.averagePrice ? 'filled' : 'canceled');
}

export function noteFired(parts: FactParts, stop: Order, purpose: StopPurpose | null): void {
  const { folded } = parts.keeper;
  // Its fill may seem to have closed the position, until a late fill shows that there was more.
  const fill = folded.steps.find(({ fact }) => isTraded(fact) && fact.source.clientOrderId === stop.clientOrderId);
  const state = fill?.before ?? folded.state;
  const heldAt = placedAt(stop, folded);
  // A late fill can split what looked like one position in two. The stop is then of the part that it was placed on.
  const isPlacedOnIt = state.position?.side === positionSideOf(stop) && state.position.openedAt < heldAt;
  // `hasOutlived` exempts an attached stop from its test of `followsTradeId`, which is needed here.
  const isOfPosition = isPlacedOnIt || !hasOutlived({ ...stop, parentOrderId: null }, state);
  if (isOfPosition && purpose && endsPosition(purpose) && !folded.state.position?.firedStop)
    noteStopFact(parts, { kind: 'stop_fired', purpose, heldAt }, state.position);
}

/** An attached stop comes into being just after its entry's first fill. */
function placedAt({ parentOrderId, createdAt }: Order, { steps }: Folded): number {
  if (parentOrderId === null) return createdAt;
  const fill = steps.find(({ fact }) => isTraded(fact) && fact.source.clientOrderId === parentOrderId);
  return fill ? fill.fact.at + 1 : createdAt;
}
