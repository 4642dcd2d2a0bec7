import type { ExecutionView, OrderView } from '../domain/audit.js';
import type { CheckedOrder } from '../domain/bridge.js';
import { decimal, shown } from '../domain/decimal.js';
import type { Reason, Warning } from '../domain/reason.js';
import type { Mode } from '../domain/settings.js';

export function modeLabel(mode: Mode): string {
  return mode === 'live' ? 'LIVE' : mode;
}

export function describeReason(reason: Reason): string {
  return `${reason.message} (${reason.code})`;
}

export function describeWarning(warning: Warning): string {
  return `${warning.isProblem ? 'PROBLEM' : 'warning'}: ${describeReason(warning)}`;
}

export function describeIntent(order: CheckedOrder): string {
  const price = order.price === null ? '' : ` ${shown(order.price)}`;
  const size = `${order.side} ${order.size} ${order.sizeUnit}`;
  if (order.purpose !== 'entry' && order.purpose !== 'exit') {
    return `${order.purpose.replace('_', ' ')}: ${size}${price && ` at${price}`}`;
  }
  return `${order.purpose}: ${size} at ${order.type}${price}${order.reduceOnly ? ', reduce-only' : ''}`;
}

export function hasFill(order: OrderView): boolean {
  return !decimal(order.filledSize).isZero();
}

export function describeOrder(order: OrderView): string {
  if (!hasFill(order)) return `${describeIntent(order)}; ${order.state}`;
  const fill = `filled ${order.filledSize}${order.averagePrice === null ? '' : ` at ${shown(order.averagePrice)}`}`;
  const fee = order.feeCurrency === null ? '' : `, fee ${shown(order.fee)} ${order.feeCurrency}`;
  return `${describeIntent(order)}; ${fill}${fee}${order.state === 'filled' ? '' : `; ${order.state}`}`;
}

export function describeExecution(execution: ExecutionView): string[] {
  return [
    `${execution.bot} (${modeLabel(execution.mode)}) ${execution.instrument}: ${execution.status}`,
    ...execution.orders.map((order): string => `  ${describeOrder(order)}`),
    ...(execution.reason ? [`  reason: ${describeReason(execution.reason)}`] : []),
    ...execution.warnings.map((warning): string => `  ${describeWarning(warning)}`),
  ];
}
