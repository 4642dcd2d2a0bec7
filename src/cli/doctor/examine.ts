import { systemClock as clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import type { Settings } from '../../domain/settings.js';
import type { Context } from '../context.js';
import { createVenues } from '../wiring.js';
import { checkAccount } from './account.js';
import type { Finding } from './finding.js';
import { checkNotifications } from './notifications.js';
import { checkSecrets } from './secrets.js';
import { checkServer } from './server.js';
import { checkStore } from './store.js';

const ignore = (): void => {};
/** What the parts would log comes back as findings. */
const log: Log = { debug: ignore, info: ignore, warn: ignore, error: ignore };

/** Runs every check on settings that have loaded. */
export async function examine(context: Context, settings: Settings, shouldNotify: boolean): Promise<Finding[]> {
  const { redact } = context;
  // First, since loading ccxt holds the thread, which on a busy host would time the database out.
  const store = await checkStore(context, settings);
  const venues = await createVenues(settings, clock, log, redact);
  const accounts = settings.accounts.map(async (account): Promise<Finding[]> => {
    const venue = venues.get(account.name);
    if (!venue) throw new Error(`account ${account.name} has no venue`);
    const bots = settings.bots.filter((bot) => bot.account.name === account.name);
    return checkAccount({ account, bots, venue, clock, log, redact });
  });
  try {
    const parts = await Promise.all([
      checkSecrets(context.settingsPath, settings, { directory: process.cwd(), platform: process.platform }),
      checkServer(settings.server, clock.now()),
      store,
      ...accounts,
      checkNotifications(settings, clock, shouldNotify),
    ]);
    return parts.flat().map((finding): Finding => ({ ...finding, message: redact(finding.message) }));
  } finally {
    await Promise.allSettled([...venues.values()].map(({ market }) => market.close()));
  }
}
