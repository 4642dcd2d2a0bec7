import type { JSX } from 'preact';
import { Badge } from '../parts/badge.js';
import { type AlertStatus, STATUSES } from './statuses.js';

export function StatusBadge({ status }: { status: AlertStatus }): JSX.Element {
  return <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>;
}
