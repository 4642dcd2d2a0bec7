import type { JSX } from 'preact';
import type { Json, JsonObject } from '../../domain/json.js';
import { duration } from '../format/time.js';
import { legible } from '../format/wording.js';

export function RequestAndReply({ data: { request, reply, tookMs } }: { data: JsonObject }): JSX.Element | null {
  if (!request && !reply) return null;
  return (
    <details>
      <summary>
        {request ? 'Request and reply' : 'OKX’s reply'}
        {request && typeof tookMs === 'number' && ` (${duration(tookMs)})`}
      </summary>
      {request && (
        <>
          <p class="note">Sent</p>
          <pre>{textOf(request)}</pre>
          <p class="note">Reply</p>
        </>
      )}
      <pre>{textOf(reply)}</pre>
    </details>
  );
}

function textOf(value: Json | undefined): string {
  if (value === undefined || value === null) return '(none)';
  return legible(typeof value === 'string' ? value : JSON.stringify(value, null, 2));
}
