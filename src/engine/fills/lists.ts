import type { PaymentReport } from '../../domain/exchange.js';
import type { Failure } from '../../domain/market.js';
import { isOrderOpen } from '../../domain/order.js';
import { activeStops } from '../../domain/order-lists.js';
import { hasManyFacts } from '../../position/checkpoint.js';
import type { Listing } from '../account/history.js';
import type { AccountParts, Lane } from '../lane/lane.js';
import { isUnsettled } from '../orders/settling.js';
import { paymentFact } from './facts.js';

type LaneParts = Pick<Lane, 'keeper' | 'fills' | 'holdings' | 'orders' | 'name' | 'exchange' | 'link'>;

/**
 * Enters the exchange's listed fills and payments in the records of these lanes, and moves their checkpoints on. It
 * runs beside the lanes' own work, so that no alert waits for it.
 */
export async function readLists(
  { history, clock }: Pick<AccountParts, 'history' | 'clock'>,
  lanes: readonly LaneParts[],
): Promise<Failure | null> {
  const startedMs = clock.elapsedMs() - 1;
  const [payments, ...failures] = await Promise.all([
    lanes.some(hasPayments) ? history.payments() : null,
    ...lanes.map(({ fills }) => fills.catchUp(startedMs)),
  ]);
  for (const lane of lanes) {
    const paidThrough = hasPayments(lane)
      ? payments?.ok && enterPayments(lane, payments.value)
      : Number.POSITIVE_INFINITY;
    const tradedThrough = fillsKnownThrough(lane);
    if (paidThrough && tradedThrough !== null) settle(lane, Math.min(tradedThrough, paidThrough));
  }
  return failures.find(Boolean) ?? (payments?.ok === false ? payments.failure : null);
}

/** A busy record cannot wait for a list that keeps failing, so the pushes of an unbroken stream stand in for it. */
function fillsKnownThrough({ keeper, fills, link, exchange }: LaneParts): number | null {
  return hasManyFacts(keeper.folded) && link.isStreaming && !fills.isBehind ? exchange.market.now() : fills.readAt;
}

function hasPayments({ name }: Pick<Lane, 'name'>): boolean {
  return name.term !== 'spot';
}

/** The time up to which the record now has all payments. Null where the listing began too late to tell. */
function enterPayments(
  { keeper, name, exchange }: LaneParts,
  { rows, since, readAt }: Listing<PaymentReport>,
): number | null {
  const { checkpoint, marginMode } = keeper.record;
  if (since > checkpoint.at) return null;
  const own = (rows.get(name.id) ?? []).filter((row) => row.marginMode === marginMode && row.at > checkpoint.at);
  keeper.takeIn(...own.map(paymentFact));
  return readAt - (exchange.paymentLagMs ?? 0);
}

/** Holds the checkpoint back for any order or stop that may yet report a total, which must find its listed fills. */
function settle({ keeper, orders }: LaneParts, readAt: number): void {
  const unheardSince = [
    ...orders.all.filter(isUnsettled).map(({ createdAt }) => createdAt),
    ...activeStops(orders.all).map(({ createdAt }) => Math.max(createdAt, orders.stopsCheckedAt)),
    ...orders.all.filter(({ state }) => state === 'triggered').map(({ createdAt }) => createdAt),
  ];
  const openIds = orders.all.filter(isOrderOpen).map(({ exchangeOrderId }) => exchangeOrderId);
  keeper.settle(Math.min(readAt, ...unheardSince), openIds);
}
