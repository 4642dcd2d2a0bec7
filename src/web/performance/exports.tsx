import type { JSX } from 'preact';
import { ExportButton } from '../parts/export-button.js';
import { Section } from '../parts/section.js';
import type { Query } from '../state/route.js';

/** A fill counts in the period in which it traded, so a bot with no closed trade in it can still have some. */
export function Exports({ filters }: { filters: Query }): JSX.Element {
  const { bot, mode } = filters;
  const whose = [bot, mode].filter(Boolean).join('-');
  const name = (what: string): string => (whose ? `${what}-${whose}` : what);
  return (
    <Section title="Export">
      <div class="stack">
        <p class="note">
          For {bot ?? 'all bots'}
          {mode && ` (${mode})`} in the chosen period, as CSV for Excel, with times in UTC. For a tax return, choose the
          year under Period and export the fills: every purchase, sale and funding payment.
        </p>
        <div class="buttons">
          <ExportButton path="trades.csv" name={name('trades')} filters={filters} label="Export trades" />
          <ExportButton path="fills.csv" name={name('fills')} filters={filters} label="Export fills" />
        </div>
      </div>
    </Section>
  );
}
