import { alertForBot } from '../domain/alert-view.js';
import type { AlertView, ExecutionView } from '../domain/audit.js';
import { alertLayout } from '../http/alert-csv.js';
import { createCsvWriter } from '../http/csv.js';
import { table } from './table.js';
import { print, printableLines, write } from './terminal.js';
import { describeTrading, modeLabel } from './wording.js';

const HEADINGS = ['RECEIVED (UTC)', 'ALERT', 'BOT', 'MODE', 'INSTRUMENT', 'STATUS', 'DETAIL'];

export type ListingFormat = 'table' | 'json' | 'csv' | 'excel';

/** Writes alerts a batch at a time, with any heading before the first. */
export type Listing = (alerts: readonly AlertView[]) => Promise<void>;

/** With a `bot`, a table or a CSV has that bot's rows only. JSON has each alert whole, as the API does. */
export function createListing(format: ListingFormat, bot?: string): Listing {
  if (format === 'json') return (alerts): Promise<void> => print(alerts.map((alert): string => JSON.stringify(alert)));
  return format === 'table' ? tableListing(bot) : csvListing(bot, format === 'excel');
}

function csvListing(bot: string | undefined, isForExcel: boolean): Listing {
  const textOf = createCsvWriter(alertLayout(bot), isForExcel);
  // A saved file is likely to be shown on a terminal some day too.
  return (alerts): Promise<void> => write(printableLines(textOf(alerts)).replaceAll('\n', '\r\n'));
}

function tableListing(bot: string | undefined): Listing {
  const widths: number[] = [];
  return async (alerts): Promise<void> => {
    if (alerts.length === 0) return;
    const rows = [
      ...(widths.length === 0 ? [HEADINGS] : []),
      ...alerts.flatMap((alert) => rowsOf(alertForBot(alert, bot))),
    ];
    await print(table(rows, widths));
  };
}

function rowsOf(alert: AlertView): string[][] {
  const start = [alert.receivedAt.slice(0, 19).replace('T', ' '), alert.id];
  if (alert.refusal) {
    return [[...start, alert.bots.join(', ') || '-', '-', alert.instrument ?? '-', 'refused', alert.refusal.message]];
  }
  return alert.executions.map((execution): string[] => {
    const { bot, mode, instrument, status } = execution;
    return [...start, bot, modeLabel(mode), instrument, status, detailOf(alert, execution)];
  });
}

function detailOf(alert: AlertView, execution: ExecutionView): string {
  const { reason, warnings } = execution;
  const problems = warnings.filter(({ isProblem }) => isProblem).map(({ code }): string => `PROBLEM: ${code}`);
  const notes = [...(reason ? [reason.message] : []), ...problems].join('; ');
  return [describeTrading(alert, execution), notes].filter(Boolean).join(' ');
}
