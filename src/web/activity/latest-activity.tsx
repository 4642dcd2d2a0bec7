import type { JSX } from 'preact';
import type { Activity } from '../../domain/activity.js';
import { Loaded } from '../parts/loaded.js';
import { Section } from '../parts/section.js';
import { hrefOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { ActivityList } from './activity-list.js';

export function LatestActivity(): JSX.Element {
  const polled = usePolled<{ activity: Activity[] }>('activity?limit=10');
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
        {({ activity }) => <ActivityList activity={activity} />}
      </Loaded>
    </Section>
  );
}
