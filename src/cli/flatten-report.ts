import type { FlattenReport } from '../domain/bridge.js';
import { counted } from '../domain/figures.js';
import type { FlattenResult } from '../domain/flatten.js';
import { sizeInWords } from '../domain/size-text.js';
import { describeOtherPosition } from './position-words.js';
import { describeReason } from './wording.js';

/** Positions that are not the bot's do not count: it is never meant to close them. */
export function isFlat(report: FlattenReport): boolean {
  return report.done && report.results.every((result): boolean => result.failure === null);
}

export function flattenLines(report: FlattenReport): string[] {
  return [`${report.bot} is paused${isFlat(report) ? ' and flat' : ', but NOT FLAT'}.`, ...detailLines(report)];
}

/** `asked` is the instrument as the user wrote it, for a report that has no result yet. */
export function closeLines(report: FlattenReport, asked: string): string[] {
  const instrument = report.results[0]?.instrument ?? asked;
  return [`${report.bot} is ${isFlat(report) ? 'flat' : 'NOT FLAT'} on ${instrument}.`, ...detailLines(report)];
}

/** A service that was started before an upgrade reports no `otherPositions`. */
function detailLines({ bot, done, results, otherPositions = [] }: FlattenReport): string[] {
  return [
    ...results.map((result): string => describeResult(result, done)),
    ...(done ? [] : ['  It is not finished yet; the bridge keeps at it.']),
    ...otherPositions.map((position): string => describeOtherPosition(bot, position)),
  ];
}

/** Until the work is over, `closed` may be no more than an order that was sent. */
function describeResult({ instrument, canceledOrders, closed, failure }: FlattenResult, isDone: boolean): string {
  const steps = [
    ...(canceledOrders > 0 ? [`canceled ${counted(canceledOrders, 'resting order')}`] : []),
    ...(closed ? [`${isDone ? 'closed' : 'closing'} ${closed.side} ${sizeInWords(instrument, closed)}`] : []),
    ...(failure ? [`may still be open: ${describeReason(failure)}`] : []),
  ];
  return `  ${instrument}: ${steps.join(', ') || (isDone ? 'nothing was open' : 'waiting')}`;
}
