import type { JSX } from 'preact';
import type { CancelReport, RestingOrderView } from '../../../domain/bridge.js';
import { Notice } from '../../parts/notice.js';
import { usePolled } from '../../state/use-polled.js';

export function CancelOutcome({ clientOrderId, state }: CancelReport): JSX.Element {
  if (state === 'canceled') {
    return (
      <Notice tone="good" title="The order is canceled">
        <p>Any part that had filled stays traded.</p>
      </Notice>
    );
  }
  if (state === 'filled') {
    return (
      <Notice tone="warn" title="Too late: the order has filled">
        <p>Look under Open positions.</p>
      </Notice>
    );
  }
  return <PendingCancel clientOrderId={clientOrderId} />;
}

function PendingCancel({ clientOrderId }: { clientOrderId: string }): JSX.Element {
  const { value } = usePolled<{ orders: RestingOrderView[] }>('orders');
  if (value?.orders.every((order) => order.clientOrderId !== clientOrderId)) {
    return (
      <Notice tone="info" title="The order no longer rests">
        <p>Activity says whether it was canceled or filled first.</p>
      </Notice>
    );
  }
  return (
    <Notice tone="warn" title="The order is not canceled yet">
      <p>OKX has not confirmed it, so it can still fill. The bridge keeps trying.</p>
    </Notice>
  );
}
