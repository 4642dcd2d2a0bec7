import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { FlattenReport } from '../../../domain/bridge.js';
import { counted } from '../../../domain/figures.js';
import type { FlattenResult } from '../../../domain/flatten.js';
import { sizeInWords } from '../../../domain/size-text.js';
import { sentence } from '../../format/wording.js';
import { Loaded } from '../../parts/loaded.js';
import { Notice } from '../../parts/notice.js';
import { usePolled } from '../../state/use-polled.js';
import { OtherPositions } from '../other-positions.js';

interface Props {
  /** The answer to the request. */
  first: FlattenReport;
  /** Set for a close, which does not pause. */
  instrument: string | null;
}

export function FlattenOutcome({ first, instrument }: Props): JSX.Element {
  return first.done ? (
    <Report report={first} instrument={instrument} />
  ) : (
    <Followed first={first} instrument={instrument} />
  );
}

function Followed({ first, instrument }: Props): JSX.Element {
  const polled = usePolled<FlattenReport>(`flattens/${encodeURIComponent(first.id)}`);
  const [askedAt] = useState(Date.now);
  return (
    <Loaded polled={polled.value ? polled : { ...polled, value: first, readAt: askedAt }} what="the result">
      {(report) => <Report report={report} instrument={instrument} />}
    </Loaded>
  );
}

function Report({ report, instrument }: { report: FlattenReport; instrument: string | null }): JSX.Element {
  return (
    <>
      <OwnOutcome report={report} instrument={instrument} />
      <OtherPositions bot={report.bot} positions={report.otherPositions} />
    </>
  );
}

function OwnOutcome({ report, instrument }: { report: FlattenReport; instrument: string | null }): JSX.Element {
  const { bot, done, results } = report;
  const lines = results.flatMap((result) => describe(result, done)).map((line) => <p>{line}</p>);
  const hasFailure = results.some(({ failure }) => failure !== null);
  if (!done) {
    return (
      <Notice tone="warn" title={instrument ? `${instrument} is not closed yet` : `${bot} is paused, but not flat yet`}>
        {lines}
        <p>
          {hasFailure ? 'The' : 'OKX has not answered, and the'} bridge keeps trying, also if you leave this page. This
          result updates by itself.
        </p>
      </Notice>
    );
  }
  if (hasFailure) {
    return (
      <Notice
        tone="bad"
        title={instrument ? `${instrument} is still open` : `${bot} is paused, but something is still open`}
      >
        {lines}
        <p>Try again, or close it on OKX.</p>
      </Notice>
    );
  }
  return (
    <Notice tone="good" title={instrument ? `${bot} is flat on ${instrument}` : `${bot} is flat and paused`}>
      {lines.length > 0 ? lines : <p>It had nothing open.</p>}
    </Notice>
  );
}

function describe({ instrument, closed, canceledOrders, failure }: FlattenResult, isDone: boolean): string[] {
  const parts = [
    // A pending flatten names what it has sent, which may not have traded.
    closed && `${isDone ? 'closed' : 'closing'} ${closed.side} ${sizeInWords(instrument, closed)}`,
    canceledOrders > 0 && `canceled ${counted(canceledOrders, 'order')}`,
    failure?.message,
  ].filter(Boolean);
  return parts.length > 0 ? [sentence(`${instrument}: ${parts.join('; ')}`)] : [];
}
