import type { JSX } from 'preact';
import type { OrderView } from '../../domain/audit.js';
import { PURPOSES } from '../../domain/order-words.js';
import type { Reason } from '../../domain/reason.js';
import { plainWords } from '../format/plain-words.js';

interface Props {
  alertId: string;
  reasons: readonly Reason[];
  orders: readonly OrderView[];
}

/** What one looks up in the docs or on OKX, or quotes when asking for help. */
export function Codes({ alertId, reasons, orders }: Props): JSX.Element {
  const lines = [
    `Alert ${alertId}`,
    ...reasons.map(({ code, message }) => [code, plainWords(message).reply].filter(Boolean).join(': ')),
    ...orders.map((order) => `${PURPOSES[order.purpose]}: order ${order.exchangeOrderId ?? order.clientOrderId}`),
  ];
  return (
    <details>
      <summary>Codes and ids</summary>
      <pre>{lines.join('\n')}</pre>
    </details>
  );
}
