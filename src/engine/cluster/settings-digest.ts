import { scryptSync } from 'node:crypto';
import type { Settings } from '../../domain/settings.js';

/**
 * Equal for instances that would trade alike, whatever order their files are in. It is stored and covers the tokens,
 * so it is a slow hash, and too short to single out a guess.
 */
export function settingsDigest({ accounts, bots }: Settings): string {
  const trading = {
    accounts: Object.fromEntries(
      // Each host may need a proxy of its own.
      accounts.map(({ credentials, proxy: _, usdCurrency, ...account }) => [
        account.name,
        { ...account, usdCurrency: usdCurrency ?? undefined, apiKey: credentials?.apiKey },
      ]),
    ),
    bots: Object.fromEntries(bots.map((bot) => [bot.name, { ...bot, account: bot.account.name }])),
  };
  return scryptSync(JSON.stringify(trading, inOrder), 'signal-bridge settings', 4, { N: 2048 }).toString('hex');
}

function inOrder(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.every((item) => typeof item === 'string') ? value.toSorted() : value;
  const entries: [string, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.sort(([first], [second]) => (first < second ? -1 : 1)));
}
