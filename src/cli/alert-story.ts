import type { AlertView, EventView } from '../domain/audit.js';
import type { Json } from '../domain/json.js';
import { describeExecution, describeReason } from './wording.js';

const TIME_WIDTH = 10;
const SPANS: readonly [unit: string, ms: number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
];

/** One alert from arrival to outcome, each step with its time since the alert came. */
export function alertStory(alert: AlertView): string[] {
  const outcome = alert.refusal
    ? [`refused: ${describeReason(alert.refusal)}`]
    : alert.executions.flatMap(describeExecution);
  return [
    `Alert ${alert.id}, received ${alert.receivedAt}`,
    '',
    'What came',
    ...(alert.body.trim() || '(an empty body)').split(/\r?\n/).map((line): string => `  ${line}`),
    '',
    'What happened',
    ...alert.events.flatMap((event): string[] => step(event, alert)),
    '',
    'Outcome',
    ...outcome.map((line): string => `  ${line}`),
  ];
}

function step(event: EventView, alert: AlertView): string[] {
  const { workings, request, reply } = event.data;
  const details = [
    ...(Array.isArray(workings) ? workings.map(String) : []),
    ...labelled('sent', request),
    ...labelled('reply', reply),
  ];
  const time = elapsed(Date.parse(event.at) - Date.parse(alert.receivedAt)).padStart(TIME_WIDTH);
  const bot = alert.executions.length > 1 && event.bot ? `[${event.bot}] ` : '';
  return [
    `${time}  ${bot}${event.type === 'problem' ? 'PROBLEM: ' : ''}${event.message}`,
    ...details.map((detail): string => `${' '.repeat(TIME_WIDTH + 4)}${detail}`),
  ];
}

function labelled(label: string, value: Json | undefined): string[] {
  if (value === undefined || value === null) return [];
  return [`${label}: ${typeof value === 'string' ? value : JSON.stringify(value)}`];
}

function elapsed(ms: number): string {
  const span = SPANS.find(([, spanMs]): boolean => ms >= 2 * spanMs);
  return span ? `+${(ms / span[1]).toFixed(1)} ${span[0]}` : `${ms < 0 ? '' : '+'}${ms} ms`;
}
