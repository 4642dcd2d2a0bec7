import type { JSX } from 'preact';
import { hrefOf } from '../state/route.js';

export function TradeLink({ id }: { id: string }): JSX.Element {
  return (
    <a class="whole" href={hrefOf(`trade/${encodeURIComponent(id)}`)}>
      See the trade
    </a>
  );
}
