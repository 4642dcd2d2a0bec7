import type { StopReport } from '../../domain/exchange.js';
import type { Trigger } from '../../domain/order.js';
import { amountIfSet, choice, digits, instrumentOf, optionalText, type Row, unlessMalformed } from './fields.js';

const STOP_STATES = {
  live: 'live',
  pause: 'live',
  effective: 'triggered',
  partially_effective: 'triggered',
  canceled: 'canceled',
  order_failed: 'failed',
  partially_failed: 'failed',
} as const;
const FIRED_LEGS = { sl: 'stop_loss', tp: 'take_profit' } as const;

function triggerOf(row: Row): Trigger | null {
  const price = (name: string): string | null => amountIfSet(row, name)?.toFixed() ?? null;
  if (row.ordType === 'move_order_stop') {
    // One that trails by a distance has no ratio.
    const percent = amountIfSet(row, 'callbackRatio')?.times(100).toFixed();
    return percent ? { kind: 'trailing', percent, activationPrice: price('activePx') } : null;
  }
  const stopLossPrice = price('slTriggerPx');
  const takeProfitPrice = price('tpTriggerPx');
  return stopLossPrice || takeProfitPrice ? { kind: 'bracket', stopLossPrice, takeProfitPrice } : null;
}

function isTrailingNow(row: Row): boolean {
  return (
    row.ordType === 'move_order_stop' && (amountIfSet(row, 'moveTriggerPx') !== null || !amountIfSet(row, 'activePx'))
  );
}

export function readStop(row: Row): StopReport {
  return {
    exchangeOrderId: digits(row, 'algoId'),
    clientOrderId: optionalText(row, 'algoClOrdId'),
    instrument: instrumentOf(row),
    state: choice(row, 'state', STOP_STATES),
    size: unlessMalformed(() => amountIfSet(row, 'sz')),
    trigger: unlessMalformed(() => triggerOf(row)),
    isActive: unlessMalformed(() => isTrailingNow(row)) ?? false,
    trailingPrice: unlessMalformed(() => amountIfSet(row, 'moveTriggerPx')) ?? undefined,
    firedLeg: unlessMalformed(() => choice(row, 'actualSide', FIRED_LEGS)),
    orderIds: orderIdsOf(row),
  };
}

/** OKX names the last order in `ordId`, and all of them in `ordIdList` where it has split one. */
function orderIdsOf({ ordId, ordIdList }: Row): string[] {
  const ids = [...(Array.isArray(ordIdList) ? ordIdList : []), ordId];
  return [...new Set(ids.filter((id): id is string => typeof id === 'string' && /^[1-9]\d*$/.test(id)))];
}
