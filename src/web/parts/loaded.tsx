import type { ComponentChildren, JSX } from 'preact';
import { timeOfDay } from '../format/time.js';
import { sentence } from '../format/wording.js';
import { isDisconnected } from '../state/api.js';
import { useSession } from '../state/session.js';
import type { Polled } from '../state/use-polled.js';
import { Notice } from './notice.js';

interface Props<T> {
  polled: Polled<T>;
  /** Such as "the alerts". */
  what: string;
  children: (value: T) => ComponentChildren;
}

/** The loading, failed and out-of-date states of one read. */
export function Loaded<T>({ polled: { value, readAt, failure }, what, children }: Props<T>): JSX.Element {
  const { refresh } = useSession();
  if (value !== null) {
    const cause = failure && !isDisconnected(failure) ? ` ${sentence(failure.message)}` : '';
    return (
      <>
        {failure && readAt && <p class="stale">{`Not updated since ${timeOfDay(readAt)}.${cause}`}</p>}
        {children(value)}
      </>
    );
  }
  if (!failure) {
    return (
      <p class="empty" role="status" data-loading>
        Loading {what}…
      </p>
    );
  }
  return (
    <Notice tone="bad" title={`Could not load ${what}`}>
      <p>{sentence(failure.message)}</p>
      {failure.code !== 'invalid_request' && (
        <button type="button" onClick={refresh}>
          Try again
        </button>
      )}
    </Notice>
  );
}
