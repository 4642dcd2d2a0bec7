import type { JSX } from 'preact';
import type { FlattenReport } from '../../domain/bridge.js';
import { counted } from '../../domain/figures.js';
import type { FlattenResult } from '../../domain/flatten.js';
import { sentence } from '../format/wording.js';
import { Notice } from '../parts/notice.js';
import { OtherPositions } from './other-positions.js';

export function FlattenOutcome({ reports }: { reports: readonly FlattenReport[] }): JSX.Element {
  return (
    <div class="stack" role="status">
      {reports.map((report) => (
        <>
          <OwnOutcome {...report} />
          <OtherPositions bot={report.bot} positions={report.otherPositions} />
        </>
      ))}
    </div>
  );
}

function OwnOutcome({ bot, done, results }: FlattenReport): JSX.Element {
  const lines = results.flatMap(describe).map((line) => <p>{line}</p>);
  const hasFailure = results.some(({ failure }) => failure !== null);
  if (!done) {
    return (
      <Notice tone="warn" title={`${bot} is paused, but not flat yet`}>
        {lines}
        <p>
          {hasFailure ? 'The' : 'The exchange has not answered, and the'} bridge keeps at it. Watch the open positions.
        </p>
      </Notice>
    );
  }
  if (hasFailure) {
    return (
      <Notice tone="bad" title={`${bot} is paused, but something is still open`}>
        {lines}
        <p>Flatten again, or close it on OKX.</p>
      </Notice>
    );
  }
  return (
    <Notice tone="good" title={`${bot} is flat and paused`}>
      {lines.length > 0 ? lines : <p>It had nothing open.</p>}
    </Notice>
  );
}

function describe({ instrument, closed, canceledOrders, failure }: FlattenResult): string[] {
  const parts = [
    closed && `closed ${closed.side} ${closed.size}`,
    canceledOrders > 0 && `canceled ${counted(canceledOrders, 'order')}`,
    failure?.message,
  ].filter(Boolean);
  return parts.length > 0 ? [sentence(`${instrument}: ${parts.join('; ')}`)] : [];
}
