import { expect, onTestFinished } from 'vitest';
import type { EventType } from '../../src/domain/audit.js';
import { ZERO } from '../../src/domain/decimal.js';
import type { Engine } from '../../src/engine/engine.js';
import { asRows } from '../../src/exchange/okx/fields.js';
import { createStore } from '../../src/store/store.js';
import { createDisk } from '../simulation/disk.js';
import { startHost } from '../simulation/host.js';
import type { Mix } from '../simulation/mix.js';
import { createNetwork, type Network } from '../simulation/network.js';
import { createPlannedFaults } from '../simulation/planned-faults.js';
import type { Script } from '../simulation/script.js';
import { createStreams } from '../simulation/stream.js';
import { STORY, watchForSpin } from '../simulation/watchdog.js';
import { createWorld } from '../simulation/world.js';
import { type AccountOptions, createAccount } from '../stand-in/account.js';
import { type AlertFields, BTC, coins, createAlertBuilders, SIGNAL_TOKEN } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';

export const FOREVER = Number.POSITIVE_INFINITY;
export const ETH_SPOT = 'ETH-USDT';
/** After its fee, the bot holds 0.999 ETH. */
export const ONE_ETH = coins('1', ETH_SPOT);

export const STREAMS = [
  { stream: 'with a stream', hasStream: true },
  { stream: 'with no stream', hasStream: false },
];

const RESTART_MS = 20;
const CALM = { durationMs: 0, latencyMs: 10, idle: null, hostClockOffsetMs: 0, cluster: null };

export interface DayOptions {
  /** Keys as in the settings file, for the bot `trend` on BTC-USDT-SWAP. */
  bot?: object;
  /** In place of `trend`; each gets the same defaults. */
  bots?: Record<string, object>;
  hasStream?: boolean;
  /** How long a commit takes. */
  syncMs?: number;
  /** Over 10,000 USDT and 5 ETH of the user's own. */
  okx?: Partial<AccountOptions>;
}

export type Day = Awaited<ReturnType<typeof startDay>>;
type Action = Parameters<ReturnType<typeof createAlertBuilders>['universal']>[0];

/**
 * The real engine, store and OKX request code on the simulation's fake clock. Unlike a story, it has any account and
 * any bots, and no witness, so instruments may change or go. It must not run beside another test of its file.
 */
export async function startDay({
  bot = {},
  bots = { trend: bot },
  hasStream = true,
  syncMs = 0,
  okx,
}: DayOptions = {}) {
  const usual = { account: 'main', signalToken: SIGNAL_TOKEN, instruments: [BTC], investment: 'account' };
  const planned = createPlannedFaults();
  const mix = { ...CALM, hasStream, syncMs, positionLagMs: 0, listLagMs: 0, restartDelaysMs: [RESTART_MS] };
  const witnessed = await createWorld(
    {
      ...{ seed: 0, mix: mix as Mix, accountOptions: { instruments: okx?.instruments }, planned },
      bots: Object.fromEntries(Object.entries(bots).map(([name, section]) => [name, { ...usual, ...section }])),
      scriptsOf: (built) =>
        built.flatMap((each) =>
          (Array.isArray(each.instruments) ? each.instruments : [BTC]).map(
            (instrument): Script => ({ bot: each, instrument, format: 'universal', alerts: [], finalPosition: ZERO }),
          ),
        ),
    },
    process.env.TRACE ? console.log : undefined,
  );
  const { timeline } = witnessed;
  const exchange = createAccount({ now: timeline.now, balances: { USDT: '10000', ETH: '5' }, ...okx });
  const world = { ...witnessed, account: exchange };
  onTestFinished(watchForSpin(STORY));
  onTestFinished(() => world.database.close());
  onTestFinished(() => expect(world.internalErrors).toEqual([]));

  const requests: { endpoint: string; at: number }[] = [];
  const connect = createNetwork(world);
  const network: Network = (life) => {
    const connection = connect(life);
    return {
      ...connection,
      async send(endpoint, ...rest) {
        requests.push({ endpoint, at: timeline.now() });
        const reply = await connection.send(endpoint, ...rest);
        // The simulated network skips the reading of a reply's text, in which a row that is no object is made one.
        return reply.kind === 'answered' && reply.rows ? { ...reply, rows: asRows(reply.rows) } : reply;
      },
    };
  };
  const host = startHost(world, { disk: createDisk(world), network, streams: createStreams(world) }, 0);
  const store = createStore(world.database);
  const builders = createAlertBuilders(timeline.now);
  const wait = (delayMs: number) => timeline.runUntil(timeline.now() + delayMs);

  async function ask<T>(question: (engine: Engine) => Promise<T>): Promise<T> {
    await wait(0);
    const answer = await timeline.waitFor(host.ask(question));
    if (answer === null) throw new Error(`the bridge gave no answer: ${world.internalErrors.join('; ')}`);
    return answer;
  }

  /** Gives the alert's id once it is stored, which is before it has traded. */
  async function accept(alert: AlertFields): Promise<string> {
    const delivery = { body: Buffer.from(JSON.stringify(alert)), isDemoPath: false, source: null };
    const receipt = await ask((engine) => engine.receive(delivery));
    if (receipt.status !== 'accepted') throw new Error(`the alert was not accepted: ${JSON.stringify(receipt)}`);
    return receipt.id;
  }

  async function execution(id: string) {
    const [first] = (await store.alert(id))?.executions ?? [];
    if (!first) throw new Error(`alert ${id} has no execution`);
    return first;
  }

  /** Lets `downMs` pass with no bridge after `act`, and then two seconds with a new one. */
  async function whileDown(act: () => unknown, downMs = RESTART_MS): Promise<void> {
    mix.restartDelaysMs = [downMs];
    host.suffer('kill');
    act();
    await wait(downMs + 2000);
  }

  const send = (action: Action, fields?: AlertFields) => accept(builders.universal(action, fields));
  const outcome = async (id: string) => outcomeOf(await execution(id));
  const status = () => ask((engine) => engine.status());
  const problems = async () => (await status()).accounts.flatMap((account) => account.problems);
  const positions = () => ask((engine) => engine.positions());
  const eventsOf = async (type: EventType) =>
    (await store.eventsAfter(0, 100_000)).filter((event) => event.type === type);
  const closedTrades = async () => (await store.trades({ limit: 500 })).items.toReversed();

  await wait(2000);
  return {
    ...builders,
    ...{ exchange, wait, ask, accept, send, execution, outcome, status, problems, positions, eventsOf, closedTrades },
    ...{ whileDown, restart: () => whileDown(() => {}), now: timeline.now, inject: planned.inject },
    /** The feed, oldest first. */
    activity: async () => (await store.activity({ limit: 500 })).items.toReversed(),
    store,
    rowCount: async (table: string) =>
      (await world.database.read((sql) => sql.all<{ total: number }>(`SELECT COUNT(*) AS total FROM ${table}`)))[0]
        .total,
    isIntact: async () => (await store.verify({})).isIntact,
    delayPushes: planned.delayPushes,
    alert: async (id: string) => (await store.alert(id)) ?? expect.unreachable(`there is no alert ${id}`),
    /** Sends an alert, lets `forMs` pass, and says how it stands. */
    async trade(action: Action, fields?: AlertFields, forMs = 1000): Promise<string> {
      const id = await send(action, fields);
      await wait(forMs);
      return outcome(id);
    },
    flatten: async (name = 'trend') => (await ask((engine) => engine.flatten([name])))[0],
    close: (instrument: string, name = 'trend') => ask((engine) => engine.close(name, instrument)),
    /** When each request to an endpoint such as `PostTradeOrder` left. */
    sentAt: (pattern: RegExp) => requests.filter(({ endpoint }) => pattern.test(endpoint)).map(({ at }) => at),
    /** Of the status, as `position_changed BTC-USDT-SWAP`. */
    standing: async () => (await problems()).map(({ code, instrument }) => `${code} ${instrument}`).sort(),
    /** The messages of the problems that the user has been sent, oldest first. */
    told: async () => (await eventsOf('problem')).map(({ message }) => message),
    /** The bots' positions, as `long 2`. */
    held: async () => (await positions()).map(({ side, size }) => `${side} ${size}`).sort(),
    /** As `long 2 by exit: -1`. */
    trades: async () =>
      (await closedTrades()).map(({ side, size, closedBy, profit }) => `${side} ${size} by ${closedBy}: ${profit}`),
    /** What has traded on OKX, oldest first, as `buy 2`. */
    fills: (instrument?: string) =>
      exchange
        .orders(instrument)
        .filter(({ accFillSz }) => Number(accFillSz) > 0)
        .map(({ side, accFillSz }) => `${side} ${accFillSz}`),
    /** What rests on OKX, as `sell 2 at 49000`, `sell 2 at 49000 or 52000` or `sell 2 trailing`. */
    stops: (instrument?: string) =>
      exchange
        .openAlgos(instrument)
        .map(({ side, sz, slTriggerPx, tpTriggerPx }) => {
          const prices = [slTriggerPx, tpTriggerPx].filter(Boolean).join(' or ');
          return `${side} ${sz} ${prices ? `at ${prices}` : 'trailing'}`;
        })
        .sort(),
  };
}

/** The longest time from one moment to the next. */
export function longestGap(moments: readonly number[]): number {
  return Math.max(...moments.slice(1).map((at, index) => at - (moments[index] as number)));
}
