import { decimal } from '../../../src/domain/decimal.js';
import type { Log } from '../../../src/domain/log.js';
import { createEngine } from '../../../src/engine/engine.js';
import { createBuiltinMarket } from '../../../src/exchange/paper/builtin-market.js';
import { createPaperVenue } from '../../../src/exchange/paper/venue.js';
import { createStore } from '../../../src/store/store.js';
import { createLife } from '../../simulation/life.js';
import type { Mix } from '../../simulation/mix.js';
import { createNetwork } from '../../simulation/network.js';
import { createRandom } from '../../simulation/random.js';
import { createStreams } from '../../simulation/stream.js';
import { createVenue, redact } from '../../simulation/venue.js';
import { createWorld } from '../../simulation/world.js';
import { BALANCES, type Setting } from './draw.js';

/** The engine in the simulation's world with no faults, where it can trade on paper too. */
export async function startBridge({ venue: kind, bot, account: accountOptions, hasStream, isLongShort }: Setting) {
  const mix = {
    durationMs: 0,
    latencyMs: 10,
    positionLagMs: 0,
    listLagMs: 0,
    cluster: null,
    hasStream,
    isLongShort,
  } as Mix;
  const world = await createWorld(
    {
      ...{ seed: 0, mix, bots: { trend: bot }, accountOptions, planned: null },
      scriptsOf: (bots) =>
        bots.flatMap((built) =>
          bot.instruments.map((instrument) => ({
            ...{ bot: built, instrument, format: 'universal' as const },
            ...{ alerts: [], finalPosition: decimal(0) },
          })),
        ),
    },
    process.env.TRACE ? console.log : undefined,
  );
  const life = createLife(world, { name: 'host', clockOffsetMs: 0, random: createRandom(0, 'host'), onEnd() {} });
  const { clock } = life;
  const errors: string[] = [];
  const trace = (message: string) => world.trace?.(message);
  // A problem of the user's is an event, and any other error is a fault of the bridge's.
  const error: Log['error'] = (message, fields) => void (fields?.event ? trace(message) : errors.push(message));
  const log: Log = { debug: trace, info: trace, warn: trace, error };

  const connection = createNetwork(world)(life);
  let venue = createVenue(world, life, { connection, stream: createStreams(world)(life), log });
  for (const account of kind === 'OKX' ? [] : world.settings.accounts) {
    const paperBalance = { USDT: decimal(BALANCES.USDT), BTC: decimal(BALANCES.BTC) };
    Object.assign(account, { mode: 'dry-run', paperBalance });
    venue = createPaperVenue({ account, market: kind === 'paper' ? venue.market : createBuiltinMarket(clock), clock });
  }
  const store = createStore(world.database);
  const venues = new Map([['main', venue]]);
  const engine = createEngine({ settings: world.settings, store, venues, clock, log, redact });
  const { timeline } = world;
  await timeline.waitFor(engine.start({ abandon: false }));

  return {
    ...{ engine, store, errors, exchange: world.account, now: timeline.now, waitFor: timeline.waitFor },
    /** From outside an alert, and with no spread. */
    setPrice(instrument: string, price: string): void {
      world.account.setPrice(instrument, price, { bid: price, ask: price });
      venue.market.setPrice?.(instrument, price);
    },
    wait: (delayMs: number) => timeline.runUntil(timeline.now() + delayMs),
    async close(): Promise<void> {
      life.end();
      await world.database.close();
    },
  };
}

export type Bridge = Awaited<ReturnType<typeof startBridge>>;
