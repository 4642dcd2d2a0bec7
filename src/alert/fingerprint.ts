import { hash } from 'node:crypto';
import type { Bot } from '../domain/settings.js';
import type { Listing } from '../domain/ticker.js';
import { type Fields, spell } from './fields.js';
import { DEFAULT_MAX_LAG_SECONDS } from './interpret.js';

/** Writing a default out is one more way to spell the same alert. */
const DEFAULTS = new Map([
  ['maxLag', String(DEFAULT_MAX_LAG_SECONDS)],
  ['orderType', 'market'],
]);

/** Fingerprints are stored: a change to this recipe lets an alert that is resent across an upgrade trade twice. */
export function fingerprintOf(fields: Fields, bot: Bot, { instrument, scale }: Listing, stampedAt: number): string {
  const parts: string[] = [];
  for (const [name, { clean }] of fields) {
    if (name === 'signalToken' || name === 'instrument' || DEFAULTS.get(name) === clean) continue;
    parts.push(`${JSON.stringify(name)}:${spell(clean)}`);
  }
  // The time leads, so that the store's index grows at its end instead of on a random page.
  return (
    stampedAt.toString(36) +
    hash('sha256', `${JSON.stringify(bot.name)} ${instrument} ${scale.toFixed()} ${parts.sort().join()}`)
  );
}
