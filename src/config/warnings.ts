import { looksLikePostgres } from './database-address.js';
import { type Fault, under } from './fault.js';
import { zoneWarning } from './time-zones.js';
import { tokensOf, type Written, type WrittenBot, type WrittenNotification } from './written.js';

const MIN_TOKEN_LENGTH = 16;

/** A random token may hold a comma, but not a comma and a space, or two halves that are each long enough. */
function looksLikeSeveral(token: string): boolean {
  return token.includes(', ') || token.split(/[\s,;]/).filter((part) => part.length >= MIN_TOKEN_LENGTH).length > 1;
}

function* botWarnings(bot: WrittenBot): Generator<Fault> {
  if (tokensOf(bot).some(looksLikeSeveral)) {
    const message =
      'looks like several tokens but is read as one token, so an alert with either is refused; write a list in brackets, [OLD, NEW], or with a variable for each';
    yield { path: ['signalToken'], message };
  }
  const message = zoneWarning(bot.schedule?.timezone ?? 'UTC');
  if (message) yield { path: ['schedule', 'timezone'], message };
}

/** A private chat has the id of the one user who can write in it. */
function* notificationWarnings({ commands, chatId }: WrittenNotification): Generator<Fault> {
  if (!commands || Number(chatId) < 0 || commands.userIds.map(Number).includes(Number(chatId))) return;
  const message = `leaves out ${chatId}, the only user in that private chat, so no command will be taken; add that id`;
  yield { path: ['commands', 'userIds'], message };
}

/** What is allowed, and probably not what was meant, in settings with no fault. */
export function* settingsWarnings(written: Written): Generator<Fault> {
  if (looksLikePostgres(written.database ?? '')) {
    const message =
      'looks like a mistyped PostgreSQL address, but a SQLite file of that name exists and is used; to move to PostgreSQL, use copy-database';
    yield { path: ['database'], message };
  }
  for (const [name, bot] of Object.entries(written.bots ?? {})) yield* under(['bots', name], botWarnings(bot));
  for (const [index, entry] of (written.notifications ?? []).entries()) {
    yield* under(['notifications', index], notificationWarnings(entry));
  }
}
