import type { JSX } from 'preact';
import { EVENT_LEVELS, type EventView } from '../../domain/audit.js';
import type { Status } from '../../domain/bridge.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { Moment } from '../parts/moment.js';
import { Pager } from '../parts/pager.js';
import { SelectField } from '../parts/select-field.js';
import { withQuery } from '../state/api.js';
import { go, hrefOf, type Query, trailOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { EVENT_TONES } from './event-tones.js';

/** Most events are an order's small steps, which only its alert's timeline shows. */
const EVENTS_PER_PAGE = '100';

/** The audit log, for what belongs to no alert: funding, a stop moved by hand, a pause, a problem. */
export function LogPage({ query, status }: { query: Query; status: Status }): JSX.Element {
  const polled = usePolled<{ events: EventView[]; next: string | null }>(
    withQuery('events', { bot: query.bot, limit: EVENTS_PER_PAGE, cursor: trailOf(query).at(-1) }),
  );
  return (
    <>
      <div>
        <a class="back" href={hrefOf('alerts')}>
          ← Back to alerts
        </a>
        <h1>Log</h1>
      </div>
      <section aria-label="Log">
        <div class="fields">
          <SelectField
            label="Bot"
            value={query.bot ?? ''}
            options={[['', 'All bots'], ...status.bots.map(({ name }) => [name, name] as const)]}
            onChange={(bot) => go('log', { bot })}
          />
        </div>
        <Loaded polled={polled} what="the log">
          {({ events, next }) => (
            <>
              <EventList events={events.filter(({ type }) => EVENT_LEVELS[type] !== 'debug')} />
              <Pager path="log" query={query} next={next} />
            </>
          )}
        </Loaded>
      </section>
    </>
  );
}

function EventList({ events }: { events: readonly EventView[] }): JSX.Element {
  if (events.length === 0) return <Empty title="Nothing to show">Trades, funding and problems are listed here.</Empty>;
  return (
    <ol class="card timeline log">
      {events.map(({ sequence, at, type, bot, alertId, message }) => (
        <li key={sequence} data-tone={EVENT_TONES[type]}>
          <div>
            <p>{message}</p>
            <p class="note">
              <Moment at={at} />
              {bot && ` · ${bot}`}
              {alertId && (
                <>
                  {' · '}
                  <a href={hrefOf(`alerts/${alertId}`)}>See the alert</a>
                </>
              )}
            </p>
          </div>
        </li>
      ))}
    </ol>
  );
}
