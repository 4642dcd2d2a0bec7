import type { JSX } from 'preact';
import type { Status } from '../../domain/bridge.js';
import { BotFilter } from '../parts/bot-filter.js';
import { Loaded } from '../parts/loaded.js';
import { Pager } from '../parts/pager.js';
import { withQuery } from '../state/api.js';
import { go, type Query, trailOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { type ActivityAnswer, ActivityList } from './activity-list.js';

const ROWS_PER_PAGE = '50';

export function ActivityPage({ query, status }: { query: Query; status: Status }): JSX.Element {
  const polled = usePolled<ActivityAnswer>(
    withQuery('activity', { bot: query.bot, limit: ROWS_PER_PAGE, cursor: trailOf(query).at(-1) }),
  );
  return (
    <section class="activity" aria-label="Activity">
      <div class="heading period">
        <h1>Activity</h1>
        <BotFilter bots={status.bots} chosen={query.bot} onChange={(bot) => go('activity', { bot })} />
      </div>
      <Loaded polled={polled} what="the activity">
        {({ activity, next }) => (
          <>
            <ActivityList activity={activity} next={next} />
            <Pager path="activity" query={query} next={next} />
          </>
        )}
      </Loaded>
    </section>
  );
}
