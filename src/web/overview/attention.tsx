import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { instrumentName } from '../../domain/instrument.js';
import { dayAndMinute } from '../format/day.js';
import type { OnCommand } from './command.js';
import type { Concern } from './concerns.js';
import { CommandButton } from './controls.js';
import type { Verdict } from './verdict.js';

/** More would push what is held off a phone's first screen. */
const MOST_SHOWN = 3;

interface Props {
  verdict: Verdict;
  concerns: readonly Concern[];
  onCommand: OnCommand;
}

export function Attention({ verdict: { tone, title, detail }, concerns, onCommand }: Props): JSX.Element {
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? concerns : concerns.slice(0, MOST_SHOWN);
  return (
    <section class="attention" data-tone={tone} aria-label={concerns.length > 0 ? 'Needs your attention' : 'Status'}>
      <div class="verdict">
        <p role="status">
          <strong>{title}</strong> {detail && <span>{detail}</span>}
        </p>
        {concerns.length > MOST_SHOWN && (
          <button type="button" class="subtle" aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
            {showsAll ? 'Fewer' : `${concerns.length - MOST_SHOWN} more`}
          </button>
        )}
      </div>
      {shown.length > 0 && (
        <ul data-count={concerns.length}>
          {shown.map((concern) => (
            <ConcernRow key={concern.key} concern={concern} onCommand={onCommand} />
          ))}
        </ul>
      )}
    </section>
  );
}

/** On a phone its words are cut short until it is tapped. */
function ConcernRow({ concern, onCommand }: { concern: Concern; onCommand: OnCommand }): JSX.Element {
  const { title, message, since, remedy } = concern;
  const [isOpen, setIsOpen] = useState(false);
  // Beside a notice, a bare "Close" would read as the way to dismiss it.
  const coin = remedy?.action === 'close' ? instrumentName(remedy.instrument).baseCurrency : undefined;
  return (
    <li>
      <button type="button" class="concern" aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
        <strong>{title}</strong>
        <span class="message">
          {message}
          {since && ` Since ${dayAndMinute(since)}.`}
        </span>
      </button>
      {remedy && <CommandButton command={remedy} object={coin} onCommand={onCommand} />}
    </li>
  );
}
