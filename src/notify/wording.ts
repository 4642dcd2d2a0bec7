import { counted } from '../domain/figures.js';
import type { Warning } from '../domain/reason.js';
import type { Mode } from '../domain/settings.js';
import { lateTimeText } from '../domain/trade-events.js';
import type { Notice, Severity } from './notice.js';
import { notableWarnings } from './warnings.js';

/** Even with every character escaped, a line fits in the shortest message of any service. */
const MAX_MESSAGE_LENGTH = 600;
const MIN_MESSAGE_LENGTH = 20;
const MAX_NAMES_LENGTH = 80;
const INVISIBLE_BREAK = '\u200b';

export const MODES: Record<Mode, string> = { live: '🔴 LIVE', demo: 'demo', 'dry-run': 'dry run' };
const SEVERITIES: Record<Severity, string | null> = {
  trade: null,
  problem: '⚠️ PROBLEM',
  recovered: '✅ recovered',
  test: 'test',
};

/** With no line break or direction mark, an alert's text cannot pass for a line of the bridge's own. */
export function oneLine(text: string, maxLength: number = MAX_MESSAGE_LENGTH): string {
  const flat = text.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]+/gu, ' ');
  return flat.length > maxLength ? `${flat.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, '')}…` : flat;
}

/** A notice's lines, escaped. Where they take more than `room`, the long ones are cut, so that no warning is left out. */
export function textOf(notice: Notice, now: number, escapeLine: (line: string) => string, room: number): string {
  const warnings = notableWarnings(notice.warnings);
  for (let maxLength = MAX_MESSAGE_LENGTH; ; maxLength = Math.floor(maxLength * 0.75)) {
    const lines = [
      lineOf({ ...notice, message: oneLine(notice.message, maxLength) }, now),
      ...warnings.map((warning) => warningLine(warning, maxLength)),
    ];
    const text = lines.map(escapeLine).join('\n');
    if (text.length <= room || maxLength <= MIN_MESSAGE_LENGTH) return text;
  }
}

function warningLine({ code, message, isProblem }: Warning, maxLength: number): string {
  return `↳ ${isProblem ? SEVERITIES.problem : 'warning'}: ${oneLine(message, maxLength)} (${code})`;
}

export function lineOf({ mode, bots, severity, message, count, at }: Notice, now: number): string {
  return [
    mode && MODES[mode],
    oneLine(bots.join(', '), MAX_NAMES_LENGTH) || 'signal-bridge',
    SEVERITIES[severity],
    count > 1 && `${count} more times, the latest`,
    lateTimeText(at, now),
    message,
  ]
    .filter(Boolean)
    .join(' · ');
}

export function lostLine(count: number): string {
  return `signal-bridge · ${counted(count, 'earlier notice')} could not be sent: see the audit log.`;
}

/** Chat services make mentions, links, commands and emoji out of plain text too. */
export function inert(line: string): string {
  return line
    .replace(/@|[.#](?=\p{L})|:(?=\/\/|[a-z][\w+-]*:)|(?<!\w)\/(?=[a-z])/giu, `$&${INVISIBLE_BREAK}`)
    .replace(/\d\.(?=\d+\.\d+\.\d)/g, `$&${INVISIBLE_BREAK}`);
}
