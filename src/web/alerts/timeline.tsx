import type { JSX } from 'preact';
import type { AlertView } from '../../domain/audit.js';
import { duration } from '../format/time.js';
import { Workings } from '../parts/workings.js';
import { EVENT_TONES } from './event-tones.js';
import { RequestAndReply } from './request-and-reply.js';

export function Timeline({ alert }: { alert: AlertView }): JSX.Element {
  return (
    <ol class="card timeline">
      {alert.events.map(({ sequence, at, type, bot, message, data }) => {
        const sinceMs = Date.parse(at) - Date.parse(alert.receivedAt);
        return (
          <li key={sequence} data-tone={EVENT_TONES[type]}>
            <time dateTime={at} title={at}>
              {sinceMs >= 0 && '+'}
              {duration(sinceMs)}
            </time>
            <div>
              <p>
                {alert.executions.length > 1 && bot && <strong>{bot}: </strong>}
                {message}
              </p>
              {Array.isArray(data.workings) && <Workings steps={data.workings.map(String)} />}
              <RequestAndReply data={data} />
            </div>
          </li>
        );
      })}
    </ol>
  );
}
