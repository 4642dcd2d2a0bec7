import type { JSX } from 'preact';
import type { UnlistedAlerts } from '../../domain/audit.js';
import { counted } from '../../domain/figures.js';
import { hrefOf, type Query } from '../state/route.js';

/** Keeps a short list from being taken for a complete one. */
export function UnlistedNote({
  leftOut,
  unattributed,
  filters,
}: UnlistedAlerts & { filters: Query }): JSX.Element | null {
  if (leftOut === 0 && !unattributed) return null;
  return (
    <div class="unlisted" role="note">
      {leftOut > 0 && (
        <p>
          Not listed: at least {counted(leftOut, 'refused or repeated alert')} that came too fast to be recorded. Every
          alert that was accepted is recorded.
        </p>
      )}
      {unattributed && (
        <p>
          Refused alerts whose bot or instrument could not be told are left out by this filter.{' '}
          <a href={hrefOf('alerts', { status: 'refused', since: filters.since, until: filters.until })}>
            Show all refused alerts
          </a>
        </p>
      )}
    </div>
  );
}
