import { isPostgresUrl } from '../../domain/database-url.js';
import { UserError } from '../../domain/user-error.js';
import { copyToPostgres } from '../../store/copy.js';
import type { Context } from '../context.js';
import { createProgress, print } from '../terminal.js';

export async function copyDatabase(context: Context, { url }: { url: string }): Promise<number> {
  // Neither URL is repeated, since it may hold a password.
  if (!isPostgresUrl(url)) {
    throw new UserError('the target is not a PostgreSQL URL: write postgres://USER:PASSWORD@HOST:5432/NAME');
  }
  const { database } = context.settings();
  if (isPostgresUrl(database)) {
    throw new UserError('"database" is already PostgreSQL: set it to the SQLite file until the copy is done');
  }

  const progress = createProgress();
  const { name, rows, events, head } = await copyToPostgres(database, url, (step, done, total): void =>
    progress.show(step === 'copying' ? `Copied ${done} of ${total} rows` : `Checked ${done} of ${total} events`),
  ).finally(progress.clear);
  await print([
    `Copied ${rows} rows to ${name}. The audit log is intact there: ${events} events.`,
    ...(head === null ? [] : [`Head: ${head}`]),
    `Now set "database" in ${context.settingsPath} to that URL. Do not serve from ${database} again: it would trade its unfinished alerts a second time.`,
  ]);
  return 0;
}
