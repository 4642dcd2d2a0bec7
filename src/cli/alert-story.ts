import { type TimelineStep, timelineOf } from '../domain/alert-timeline.js';
import type { AlertView, ExecutionView } from '../domain/audit.js';
import type { Json } from '../domain/json.js';
import { fateText, isClosedByAlert, stopEndText, tradeResultText } from '../domain/position-fate.js';
import { describeExecution, describeIntent, describeReason } from './wording.js';

/** One alert from arrival to outcome. Its first steps have their time since it came, and later ones the time in UTC. */
export function alertStory(alert: AlertView): string[] {
  const outcome = alert.refusal
    ? [`refused: ${describeReason(alert.refusal)}`]
    : alert.executions.flatMap((execution): string[] => outcomeOf(execution, alert));
  const steps = timelineOf(alert);
  const timeWidth = Math.max(10, ...steps.map((step): number => timeOf(step).length));
  return [
    `Alert ${alert.id}, received ${alert.receivedAt}`,
    '',
    'What came',
    ...(alert.body.trim() || '(an empty body)').split(/\r?\n/).map((line): string => `  ${line}`),
    '',
    'What happened',
    ...steps.flatMap((step): string[] => stepLines(step, alert, timeWidth)),
    '',
    'Outcome',
    ...outcome.map((line): string => `  ${line}`),
  ];
}

function outcomeOf(execution: ExecutionView, alert: AlertView): string[] {
  // "Canceled" would read as a position left with no stop.
  const ended = execution.orders.flatMap((order) => {
    const why = stopEndText(order, execution);
    return why ? [{ order, why }] : [];
  });
  const orders = execution.orders.filter((order): boolean => !ended.some((each): boolean => each.order === order));
  const fates = execution.positions.filter((fate): boolean => !isClosedByAlert(alert, execution, fate));
  return [
    ...describeExecution(alert, execution, orders),
    ...ended.map(({ order, why }): string => `  ${describeIntent(execution.instrument, order)}; ${why}`),
    ...fates.map((fate): string => {
      const { trade } = fate;
      return `  ${fateText(fate)}${trade ? ` on ${clockTime(trade.closedAt)}. ${tradeResultText(trade)}` : '.'}`;
    }),
  ];
}

function stepLines(step: TimelineStep, alert: AlertView, timeWidth: number): string[] {
  const { workings, request, reply } = step.event?.data ?? {};
  const details = [
    ...(step.learnedAt && step.offsetMs === null ? [`the bridge learned of it on ${clockTime(step.learnedAt)}`] : []),
    ...(Array.isArray(workings) ? workings.map(String) : []),
    ...labelled('sent', request),
    ...labelled('reply', reply),
  ];
  const bot = alert.executions.length > 1 && step.bot ? `[${step.bot}] ` : '';
  return [
    `${timeOf(step).padStart(timeWidth)}  ${bot}${step.event?.type === 'problem' ? 'PROBLEM: ' : ''}${step.message}`,
    ...details.map((detail): string => `${' '.repeat(timeWidth + 4)}${detail}`),
  ];
}

function labelled(label: string, value: Json | undefined): string[] {
  if (value === undefined || value === null) return [];
  return [`${label}: ${typeof value === 'string' ? value : JSON.stringify(value)}`];
}

function timeOf({ at, offsetMs }: TimelineStep): string {
  if (offsetMs === null) return clockTime(at);
  return offsetMs >= 2000 ? `+${(offsetMs / 1000).toFixed(1)} s` : `${offsetMs < 0 ? '' : '+'}${offsetMs} ms`;
}

function clockTime(at: string): string {
  return `${at.slice(0, 10)} ${at.slice(11, 19)} UTC`;
}
