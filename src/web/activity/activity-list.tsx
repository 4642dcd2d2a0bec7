import type { JSX } from 'preact';
import type { Activity, ActivityKind } from '../../domain/activity.js';
import { capitalised } from '../../domain/trade-words.js';
import { dayName, minuteOf } from '../format/day.js';
import { plainWords } from '../format/plain-words.js';
import { legible, sentence } from '../format/wording.js';
import { Badge, type Tone } from '../parts/badge.js';
import { Empty } from '../parts/empty.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { Profit } from '../parts/profit.js';
import { hrefOf, tradeHref } from '../state/route.js';

/** Trades by alert and the user's own actions are the usual thing, and carry no mark. */
const MARKS: Record<ActivityKind, { tone: Tone; label: string } | null> = {
  trade: null,
  operator: null,
  stop: { tone: 'warn', label: 'Stop' },
  not_traded: { tone: 'plain', label: 'Not traded' },
  problem: { tone: 'bad', label: 'Problem' },
};

/** An answer of the API, newest first. */
export interface ActivityAnswer {
  activity: Activity[];
  next: string | null;
}

/** Grouped by the device's days. */
export function ActivityList({ activity, next }: ActivityAnswer): JSX.Element {
  if (activity.length === 0 && next !== null) {
    return <Empty title="Nothing to tell in this stretch">There may be more further back.</Empty>;
  }
  if (activity.length === 0) {
    return <Empty title="Nothing to tell">Trades, stops and problems are told here as they happen.</Empty>;
  }
  const days = new Map<string, Activity[]>();
  for (const row of activity) {
    const day = dayName(row.at);
    days.set(day, [...(days.get(day) ?? []), row]);
  }
  return (
    <div class="card flush feed">
      {[...days].map(([day, rows]) => (
        <div key={day}>
          <h3>{capitalised(day)}</h3>
          <ol>
            {rows.map((row) => (
              <Row key={`${row.at} ${row.bot} ${row.instrument} ${row.alertId} ${row.message}`} row={row} />
            ))}
          </ol>
        </div>
      ))}
    </div>
  );
}

function Row({ row }: { row: Activity }): JSX.Element {
  const { at, bot, mode, instrument, kind, message, profit, currency, alertId, tradeId } = row;
  const mark = row.isRecovery ? ({ tone: 'good', label: 'Resolved' } as const) : MARKS[kind];
  return (
    <li data-kind={row.isRecovery ? 'recovery' : kind}>
      <time dateTime={at} title={at}>
        {minuteOf(at)}
      </time>
      <div class="line">
        {bot && <strong>{bot}</strong>}
        {mode && mode !== 'live' && <ModeBadge mode={mode} />}
        {mark && <Badge tone={mark.tone}>{mark.label}</Badge>}
        {profit !== null && currency !== null && <Profit amount={profit} currency={currency} />}
      </div>
      {/* An alert's page has OKX's code, and a row without one has nowhere else to give it. */}
      <p>{legible(alertId ? plainWords(message).text : sentence(message))}</p>
      <p class="links">
        {instrument && <span class="quiet">{instrument}</span>}
        {tradeId && (
          <a class="tap" href={tradeHref(tradeId)}>
            Trade
          </a>
        )}{' '}
        {alertId && (
          <a class="tap" href={hrefOf(`alerts/${alertId}`)}>
            Alert
          </a>
        )}
      </p>
    </li>
  );
}
