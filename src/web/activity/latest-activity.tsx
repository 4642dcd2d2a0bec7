import type { JSX } from 'preact';
import { Loaded } from '../parts/loaded.js';
import { Section } from '../parts/section.js';
import { hrefOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { type ActivityAnswer, ActivityList } from './activity-list.js';

export function LatestActivity(): JSX.Element {
  const polled = usePolled<ActivityAnswer>('activity?limit=8');
  return (
    <Section
      title="Activity"
      aside={
        <a class="tap" href={hrefOf('activity')}>
          See all
        </a>
      }
    >
      <Loaded polled={polled} what="the activity">
        {(answer) => <ActivityList {...answer} />}
      </Loaded>
    </Section>
  );
}
