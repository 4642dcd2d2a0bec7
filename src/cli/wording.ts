import { fillsText, toldOutcome } from '../domain/alert-outcome.js';
import type { AlertView, ExecutionView, OrderView } from '../domain/audit.js';
import { decimal } from '../domain/decimal.js';
import { money, price } from '../domain/figures.js';
import { type Intent, intentText, PURPOSES } from '../domain/order-words.js';
import type { Reason, Warning } from '../domain/reason.js';
import type { Mode } from '../domain/settings.js';
import { sizeInWords } from '../domain/size-text.js';
import { outcomeText } from '../domain/trade-words.js';

export function modeLabel(mode: Mode): string {
  return mode === 'live' ? 'LIVE' : mode;
}

export function describeReason(reason: Reason): string {
  return `${reason.message} (${reason.code})`;
}

export function describeWarning(warning: Warning): string {
  return `${warning.isProblem ? 'PROBLEM' : 'warning'}: ${describeReason(warning)}`;
}

export function describeIntent(instrument: string, order: Intent): string {
  return `${PURPOSES[order.purpose].toLowerCase()}: ${intentText(instrument, order)}`;
}

function describeOrder(instrument: string, order: OrderView): string {
  const { filledSize, averagePrice, fee, feeCurrency, state } = order;
  const intent = describeIntent(instrument, order);
  if (decimal(filledSize).isZero()) return `${intent}; ${state}`;
  const part = state === 'filled' ? '' : ` ${sizeInWords(instrument, { size: filledSize })}`;
  const fill = `filled${part}${averagePrice === null ? '' : ` at ${price(averagePrice)}`}`;
  const paid = feeCurrency === null ? '' : `, fee ${money(fee, feeCurrency)}`;
  return `${intent}; ${fill}${paid}${state === 'filled' ? '' : `; ${state}`}`;
}

/** What traded or rests, as a sentence and without the reason. */
export function describeTrading(alert: AlertView, execution: ExecutionView): string | null {
  const told = toldOutcome(alert, execution);
  return told ? outcomeText(execution.instrument, { ...told, reason: null }) : fillsText(execution);
}

/** `orders` are those to list. */
export function describeExecution(
  alert: AlertView,
  execution: ExecutionView,
  orders: readonly OrderView[] = execution.orders,
): string[] {
  const { bot, mode, instrument, status, reason, warnings } = execution;
  const details = [
    describeTrading(alert, execution),
    ...orders.map((order): string => describeOrder(instrument, order)),
    reason && `reason: ${describeReason(reason)}`,
    ...warnings.map(describeWarning),
  ];
  return [
    `${bot} (${modeLabel(mode)}) ${instrument}: ${status}`,
    ...details.flatMap((line) => (line ? `  ${line}` : [])),
  ];
}
