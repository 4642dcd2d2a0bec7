import type { UnlistedAlerts } from '../../domain/audit.js';
import { counted } from '../../domain/figures.js';
import type { AuditLog } from '../../domain/store.js';
import { UserError } from '../../domain/user-error.js';
import { type Filters, readFilters } from '../../http/audit-query.js';
import { openStoreForReading } from '../../store/open.js';
import { alertPages, followAlerts } from '../alert-feed.js';
import { createListing, type ListingFormat } from '../alert-listing.js';
import { alertStory } from '../alert-story.js';
import type { Context } from '../context.js';
import { createProgress, hint, print, printJson } from '../terminal.js';

const TABLE_LIMIT = 20;

export interface AuditOptions {
  bot?: string;
  status?: string;
  instrument?: string;
  since?: string;
  until?: string;
  limit?: string;
  json?: boolean;
  csv?: boolean;
  excel?: boolean;
  follow?: boolean;
}

export async function audit(context: Context, id: string | undefined, options: AuditOptions): Promise<number> {
  const { json, csv, excel, follow, ...given } = options;
  const { database, bots } = context.settings();
  const reading = readFilters(given, ['bot', 'status', 'instrument', 'since', 'until', 'limit'], Date.now(), bots);
  if ('problem' in reading) throw new UserError(`--${reading.problem}`);
  const { filters } = reading;
  if (id !== undefined && (follow || Object.keys(filters).length > 0)) {
    throw new UserError('an id names one alert: leave out the id, or the filters and --follow');
  }
  const format = json ? 'json' : excel ? 'excel' : csv ? 'csv' : 'table';
  const open = (): Promise<AuditLog> => openStoreForReading(database);

  if (follow) {
    const list = createListing(format, filters.bot);
    if (process.stdout.isTTY) hint('Following the audit log; Ctrl-C ends it.');
    for await (const alerts of followAlerts(open, { limit: TABLE_LIMIT, ...filters })) await list(alerts);
    return 0;
  }
  const log = await open();
  try {
    await (id === undefined ? listAlerts(context, log, filters, format) : showAlert(context, log, id, format));
    return 0;
  } finally {
    await log.close();
  }
}

async function showAlert(context: Context, log: AuditLog, id: string, format: ListingFormat): Promise<void> {
  const alert = await log.alert(id);
  if (!alert) throw new UserError(`no alert has the id "${id}": list them with ${context.spell('audit')}`);
  await (format === 'table' ? print(alertStory(alert)) : createListing(format)([alert]));
}

async function listAlerts(context: Context, log: AuditLog, filters: Filters, format: ListingFormat): Promise<void> {
  const limit = filters.limit ?? (format === 'table' ? TABLE_LIMIT : undefined);
  const list = createListing(format, filters.bot);
  const progress = createProgress();
  let count = 0;
  for await (const alerts of alertPages(log, { ...filters, limit }, format === 'json')) {
    await list(alerts);
    count += alerts.length;
    if (format !== 'table' && !process.stdout.isTTY) progress.show(`${count} alerts written`);
  }
  progress.clear();
  if (format !== 'table') return;
  if (count > 0 && count === limit) hint(`These are the latest ${count}; --limit shows more.`);
  for (const note of unlistedNotes(await log.unlistedAlerts(filters))) hint(note);
  if (count > 0) hint(`Each step of one alert: ${context.spell('audit', 'ALERT')}`);
  else if (Object.keys(filters).length > 0) hint('No alert matches.');
  else hint(`No alert has come yet. To try one: ${context.spell('send')}`);
}

function unlistedNotes({ leftOut, unattributed }: UnlistedAlerts): string[] {
  const flood = `Not listed: at least ${counted(leftOut, 'refused or repeated alert')} that came too fast to be recorded.`;
  const nameless =
    'Not listed: refused alerts whose bot or instrument could not be read. Leave out those filters to see them.';
  return [...(leftOut > 0 ? [flood] : []), ...(unattributed ? [nameless] : [])];
}

export async function verify(context: Context, options: { head?: string; json?: boolean }): Promise<number> {
  const earlierHead = options.head?.trim().toLowerCase();
  if (earlierHead !== undefined && !/^[0-9a-f]{64}$/.test(earlierHead)) {
    throw new UserError(`--head is "${options.head}": write the 64 characters that an earlier audit verify printed`);
  }
  const log = await openStoreForReading(context.settings().database);
  const progress = createProgress();
  const result = await log
    .verify({ earlierHead, onProgress: (done, total): void => progress.show(`Checked ${done} of ${total} events`) })
    .finally((): Promise<void> => {
      progress.clear();
      return log.close();
    });

  if (options.json) await printJson(result);
  else if (!result.isIntact) await print([`The audit log is NOT intact: ${result.problem}`]);
  else if (result.head === null) await print(['The audit log is empty.']);
  else await print([`The audit log is intact: ${result.events} events.`, `Head: ${result.head}`]);
  return result.isIntact ? 0 : 1;
}
