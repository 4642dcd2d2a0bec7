import type { Venue } from '../../src/domain/exchange.js';
import type { Log } from '../../src/domain/log.js';
import { type Market, type Quote, succeeded } from '../../src/domain/market.js';
import type { Connection } from '../../src/exchange/okx/connection.js';
import { instrumentTypeOf } from '../../src/exchange/okx/endpoints.js';
import { createOkxExchange } from '../../src/exchange/okx/exchange.js';
import { firstRow } from '../../src/exchange/okx/fields.js';
import { createInstrumentList } from '../../src/exchange/okx/instrument-list.js';
import { readQuote } from '../../src/exchange/okx/market-rows.js';
import { createOkxClock } from '../../src/exchange/okx/okx-clock.js';
import type { RateLimits } from '../../src/exchange/okx/rate-limit.js';
import { createRest } from '../../src/exchange/okx/rest.js';
import type { Life } from './life.js';
import type { Streams } from './stream.js';
import type { World } from './world.js';

const PERMIT = { spend() {}, giveBack() {} };
/** bottleneck runs on real timers. The network sends rate-limit replies instead. */
const NO_LIMITS: RateLimits = {
  get: () => ({ take: () => PERMIT, wait: async () => PERMIT, isIdle: () => true, close() {} }),
  close() {},
};

export const redact = (text: string) => text;

/** The real OKX adapter, with the simulated network in place of ccxt and the simulated stream in place of its own. */
export function createVenue(
  world: World,
  life: Life,
  { connection, stream, log }: { connection: Connection; stream: ReturnType<Streams>; log: Log },
): Venue {
  const { clock } = life;
  const rest = createRest({ connection, limits: NO_LIMITS, redact, measureClock: null });
  const okxClock = createOkxClock({ rest, clock, log, redact });
  const types = new Set(world.scripts.map(({ instrument }) => instrumentTypeOf(instrument)));
  const lists = new Map([...types].map((type) => [type, createInstrumentList(type, { rest, clock, redact })]));

  const market: Market = {
    now: okxClock.now,
    async prepare() {
      const measured = await okxClock.measureIfOld();
      const loads = measured.ok ? await Promise.all([...lists.values()].map((list) => list.loadIfOld())) : [];
      return loads.find((load) => !load.ok) ?? measured;
    },
    knownInstrument: (id) => lists.get(instrumentTypeOf(id))?.known(id) ?? null,
    instrument: async (id, isSuspect = false) =>
      lists.get(instrumentTypeOf(id))?.find(id, isSuspect) ?? succeeded(null),
    quote: (instId) => rest.read('publicGetMarketTicker', { instId }, (rows) => readQuote(firstRow(rows))),
    watch(id, listener) {
      const tell = ({ bid, ask, last }: Quote) => clock.after(world.mix.latencyMs, () => listener({ bid, ask, last }));
      // OKX answers a subscription with the present price.
      const listed = world.account.parts.context.instruments.get(id);
      if (listed) tell(listed);
      return world.account.onChange((change) => {
        if (change.kind === 'price' && change.instrument.instId === id) tell(change.instrument);
      });
    },
    close: async () => {},
  };
  const session = {
    connection,
    rest,
    limits: NO_LIMITS,
    measureClock: okxClock.measure,
    subscribe: stream.subscribe,
    dropStaleStream() {
      okxClock.measureIfSlept();
      stream.dropIfStale();
    },
  };
  const exchange = createOkxExchange({ market, session, instrumentTypes: [...types], clock, log, redact });
  return { market, open: () => exchange };
}
