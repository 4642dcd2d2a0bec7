import type { JSX } from 'preact';
import { counted } from '../../domain/figures.js';
import { hrefOf } from '../state/route.js';

export const TABS: ReadonlyMap<string, string> = new Map([
  ['overview', 'Overview'],
  ['activity', 'Activity'],
  ['alerts', 'Alerts'],
  ['performance', 'Performance'],
  ['setup', 'Set-up'],
]);

export function Tabs({ page, concerns }: { page: string; concerns: number }): JSX.Element {
  return (
    <nav class="tabs" aria-label="Console">
      {[...TABS].map(([path, label]) => (
        <a key={path} href={hrefOf(path)} aria-current={path === page ? 'page' : undefined}>
          {label}
          {path === 'overview' && concerns > 0 && (
            <span class="count" role="img" aria-label={counted(concerns, 'problem')}>
              {concerns}
            </span>
          )}
        </a>
      ))}
    </nav>
  );
}
