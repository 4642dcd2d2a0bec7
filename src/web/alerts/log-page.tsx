import type { JSX } from 'preact';
import { EVENT_LEVELS, type EventView } from '../../domain/audit.js';
import type { Status } from '../../domain/bridge.js';
import { timed } from '../../domain/event-time.js';
import { plainWords } from '../format/plain-words.js';
import { BackLink } from '../parts/back-link.js';
import { BotFilter } from '../parts/bot-filter.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { Moment } from '../parts/moment.js';
import { Pager } from '../parts/pager.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { withQuery } from '../state/api.js';
import { go, hrefOf, type Query, trailOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { toneOf } from './event-tones.js';
import { RequestAndReply } from './request-and-reply.js';
import { TradeLink } from './trade-link.js';

/** Most events are an order's small steps, which only its alert's timeline shows. */
const EVENTS_PER_PAGE = '100';

/** The audit log, for what belongs to no alert: funding, a stop moved by hand, a pause, a problem. */
export function LogPage({ query, status }: { query: Query; status: Status }): JSX.Element {
  const filters = { bot: query.bot, since: query.since, until: query.until };
  const polled = usePolled<{ events: EventView[]; next: string | null }>(
    withQuery('events', { ...filters, limit: EVENTS_PER_PAGE, cursor: trailOf(query).at(-1) }),
  );
  return (
    <>
      <div>
        <BackLink fallback={hrefOf('alerts')} />
        <h1>Log</h1>
      </div>
      <section aria-label="Log">
        <div class="fields">
          <BotFilter bots={status.bots} chosen={query.bot} onChange={(bot) => go('log', { ...filters, bot })} />
          <PeriodFilter query={filters} onChange={(period) => go('log', { ...filters, ...period })} />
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
      {timed(events).map(({ event, at, learnedAt }) => {
        const { sequence, type, bot, alertId, data } = event;
        const { text, reply } = plainWords(event.message);
        return (
          <li key={sequence} data-tone={toneOf(event)}>
            <div>
              <p>{text}</p>
              <p class="note">
                <Moment at={at} />
                {bot && ` · ${bot}`}
                {alertId && (
                  <>
                    {' · '}
                    <a class="whole" href={hrefOf(`alerts/${alertId}`)}>
                      See the alert
                    </a>
                  </>
                )}
                {type === 'trade_closed' && typeof data.id === 'string' && (
                  <>
                    {' · '}
                    <TradeLink id={data.id} />
                  </>
                )}
              </p>
              {learnedAt && (
                <p class="note">
                  The bridge learned of it on <Moment at={learnedAt} />.
                </p>
              )}
              <RequestAndReply data={{ reply }} />
            </div>
          </li>
        );
      })}
    </ol>
  );
}
