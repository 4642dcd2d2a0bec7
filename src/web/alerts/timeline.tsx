import type { JSX } from 'preact';
import { type TimelineStep, timelineOf } from '../../domain/alert-timeline.js';
import type { AlertView } from '../../domain/audit.js';
import { plainWords } from '../format/plain-words.js';
import { dayOf, duration, moment, timeOfDay } from '../format/time.js';
import { Workings } from '../parts/workings.js';
import { toneOf } from './event-tones.js';
import { RequestAndReply } from './request-and-reply.js';

export function Timeline({ alert }: { alert: AlertView }): JSX.Element {
  return (
    <ol class="card timeline">
      {timelineOf(alert).map((step) => {
        const { event, trade, bot, learnedAt, offsetMs } = step;
        const { text, reply } = plainWords(step.message);
        const workings = event?.data.workings;
        return (
          <li key={event?.sequence ?? trade?.id} data-tone={toneOf(event, trade?.profit)}>
            <StepTime {...step} />
            <div>
              <p>
                {alert.executions.length > 1 && bot && <strong>{bot}: </strong>}
                {text}
              </p>
              {learnedAt && offsetMs === null && <p class="note">The bridge learned of it on {moment(learnedAt)}.</p>}
              {Array.isArray(workings) && <Workings steps={workings.map(String)} />}
              <RequestAndReply data={{ reply, ...event?.data }} />
            </div>
          </li>
        );
      })}
    </ol>
  );
}

function StepTime({ at, offsetMs }: TimelineStep): JSX.Element {
  return (
    <time dateTime={at} title={moment(at)}>
      {offsetMs === null ? (
        <>
          {timeOfDay(at)} <span>{dayOf(at)}</span>
        </>
      ) : (
        `${offsetMs >= 0 ? '+' : ''}${duration(offsetMs)}`
      )}
    </time>
  );
}
