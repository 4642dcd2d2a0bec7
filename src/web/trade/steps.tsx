import type { JSX } from 'preact';
import { PURPOSES } from '../../domain/order-words.js';
import type { TradeDetail, TradeStop } from '../../domain/trade-detail.js';
import { Moment } from '../parts/moment.js';
import { Section } from '../parts/section.js';
import { hrefOf } from '../state/route.js';
import { fillName, fillText, stopText } from './wording.js';

interface Step {
  at: string;
  name: string;
  text: string;
  alertId: string | null;
}

function stopSteps(stop: TradeStop, { stops, closedAt }: TradeDetail): Step[] {
  const { purpose, since, until, hasFired } = stop;
  const alike = stops.filter((other) => other.purpose === purpose);
  const index = alike.indexOf(stop);
  const common = { name: PURPOSES[purpose], alertId: null };
  const set = { ...common, at: since, text: stopText(stop, alike[index - 1]) };
  const isRemoved = until !== null && until !== closedAt && !hasFired && index === alike.length - 1;
  return isRemoved ? [set, { ...common, at: until, text: 'Canceled.' }] : [set];
}

/** Every mark of the chart in words, oldest first. */
export function Steps({ trade }: { trade: TradeDetail }): JSX.Element {
  const fills = trade.fills.map(
    (fill, index): Step => ({ ...fill, name: fillName(fill, index), text: fillText(trade.instrument, fill) }),
  );
  const stops = trade.stops.flatMap((stop) => stopSteps(stop, trade));
  // Within one millisecond the order is an entry, its stops, and then the exit that ended the trade.
  const last = trade.closedAt === null ? [] : fills.splice(-1);
  const steps = [...[...fills, ...stops].sort((one, other) => one.at.localeCompare(other.at)), ...last];
  return (
    <Section title="What happened">
      <ol class="card flush rows trade-steps">
        {steps.map(({ at, name, text, alertId }) => (
          <li>
            <strong>{name}</strong>
            <Moment at={at} />
            <p>
              {text} {alertId && <a href={hrefOf(`alerts/${encodeURIComponent(alertId)}`)}>See its alert</a>}
            </p>
          </li>
        ))}
      </ol>
      {trade.isCutShort && (
        <p class="note">This trade has too many fills or alerts to list, so some are added up or left out.</p>
      )}
    </Section>
  );
}
