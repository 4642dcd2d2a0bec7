import type { JSX } from 'preact';
import { tradeHref } from '../state/route.js';

export function TradeLink({ id }: { id: string }): JSX.Element {
  return (
    <a class="whole" href={tradeHref(id)}>
      See the trade
    </a>
  );
}
