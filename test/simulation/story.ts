import { expect, onTestFinished } from 'vitest';
import type { EventType } from '../../src/domain/audit.js';
import type { Receipt } from '../../src/domain/bridge.js';
import { decimal, ZERO } from '../../src/domain/decimal.js';
import type { Engine } from '../../src/engine/engine.js';
import { createStore } from '../../src/store/store.js';
import type { Fields } from '../stand-in/parameters.js';
import { outcomeOf } from '../support/summaries.js';
import { SPOT } from './bots.js';
import { createDisk } from './disk.js';
import { gatherEvidence, profitOf } from './evidence.js';
import { startHost } from './host.js';
import type { Mix } from './mix.js';
import { createNetwork } from './network.js';
import { setPriceAndFailStops } from './outside.js';
import { createPlannedFaults } from './planned-faults.js';
import { judge } from './run.js';
import { type Alert, LONG_MAX_LAG_SECONDS, type Script } from './script.js';
import { createStreams } from './stream.js';
import { STORY, watchForSpin } from './watchdog.js';
import { createWorld, type World } from './world.js';

const BOT = 'ant';
const TOKEN = 'simulated-token-of-ant';
/** Longer than any of the bridge's polls and audits, so that it has put everything right. */
const SETTLING_MS = 90_000;
/** A story states its final position itself. */
const NOT_FOR_STORIES = "the position is the strategy's";

/** Nothing goes wrong by chance: each feature and rate that is left out here is off. */
const QUIET: Partial<Mix> = {
  durationMs: 0,
  latencyMs: 10,
  positionLagMs: 0,
  listLagMs: 0,
  idle: null,
  badDay: null,
  syncMs: 0,
  hostClockOffsetMs: 0,
  restartDelaysMs: [20],
};

type Action = 'ENTER_LONG' | 'ENTER_SHORT' | 'EXIT_LONG' | 'EXIT_SHORT';

export interface StoryOptions {
  instrument: string;
  /** Makes its host the one instance on a shared database. */
  cluster?: Mix['cluster'];
  /** Keys as in the settings file. */
  bot?: object;
  hasStream?: boolean;
  isLongShort?: boolean;
  /** How far reads of the positions trail the trades, and how far the lists of fills and bills do. */
  positionLagMs?: number;
  listLagMs?: number;
}

/** `size` is in contracts, or in coins on spot. An exit without one closes all. */
function alertOf({ timeline }: World, script: Script, action: Action, size?: string, fields: Fields = {}): Alert {
  const { instrument, alerts } = script;
  const label = `${instrument}#${alerts.length}`;
  const stampedAt = Math.max(timeline.now(), (alerts.at(-1)?.stampedAt ?? 0) + 1);
  const sizing = size && { investmentType: instrument === SPOT ? 'base' : 'contract', amount: size };
  const timing = { timestamp: new Date(stampedAt).toISOString(), maxLag: LONG_MAX_LAG_SECONDS };
  const opens = action.startsWith('ENTER') ? decimal(size ?? 0) : ZERO;
  return {
    ...{ label, stampedAt, sentAt: stampedAt, freshUntil: stampedAt + LONG_MAX_LAG_SECONDS * 1000 },
    body: JSON.stringify({ id: label, action, instrument, signalToken: TOKEN, ...timing, ...sizing, ...fields }),
    opens,
    opensAtMost: opens,
    closes: size && action.startsWith('EXIT') ? decimal(size) : null,
    closesShare: null,
    flattens: null,
    isLimit: fields.orderType === 'limit',
    mayOvertake: 0,
  };
}

/**
 * One bot on one instrument in the simulation's world, where only what the test says happens. No time has passed when
 * it returns, so a fault can still meet the first requests. Stories must not run concurrently.
 */
export async function startStory({ instrument, bot, ...conditions }: StoryOptions) {
  const planned = createPlannedFaults();
  const world = await createWorld(
    {
      seed: 0,
      mix: { ...QUIET, cluster: null, ...conditions } as Mix,
      bots: {
        [BOT]: { account: 'main', signalToken: TOKEN, instruments: [instrument], investment: 'account', ...bot },
      },
      accountOptions: {},
      scriptsOf: (bots) =>
        bots.flatMap((built) =>
          (built.instruments as string[]).map((id) => ({
            bot: built,
            instrument: id,
            format: 'universal',
            alerts: [],
            finalPosition: ZERO,
          })),
        ),
      planned,
    },
    process.env.TRACE ? console.log : undefined,
  );
  onTestFinished(watchForSpin(STORY));
  onTestFinished(() => world.database.close());
  const { account, timeline, witness } = world;
  const surroundings = { disk: createDisk(world), network: createNetwork(world), streams: createStreams(world) };
  const host = startHost(world, surroundings, 0);
  const receipts = new Map<Alert, Receipt[]>();
  const wait = (delayMs: number) => timeline.runUntil(timeline.now() + delayMs);

  async function ask<T>(question: (engine: Engine) => Promise<T>): Promise<T | null> {
    await wait(0);
    return timeline.waitFor(host.ask(question));
  }

  /** Returns once the alert is stored, which is before it has traded. */
  async function send(action: Action, size?: string, fields?: Fields): Promise<void> {
    const script = world.scripts.find((each) => each.instrument === (fields?.instrument ?? instrument)) as Script;
    const alert = alertOf(world, script, action, size, fields);
    script.alerts.push(alert);
    const delivery = { body: Buffer.from(alert.body), isDemoPath: false, source: null };
    const receipt = await ask((engine) => engine.receive(delivery));
    expect(receipt).toMatchObject({ status: 'accepted' });
    receipts.set(alert, [receipt as Receipt]);
  }

  function tradeByHand(side: 'buy' | 'sell', size: string, fields?: Fields): void {
    const { heldIn } = witness.stretchesOf(instrument);
    const direction = side === 'buy' ? 'long' : 'short';
    const before = heldIn(direction);
    account.tradeByHand(instrument, side, size, fields);
    witness.meddledWith.add(instrument);
    if (heldIn(direction).gt(before)) witness.enlargedByHand.add(instrument);
  }

  /** Lets everything settle, holds the bridge to the simulation's checks, and says how things stand. */
  async function end() {
    await wait(SETTLING_MS);
    const evidence = await gatherEvidence(world, [host], { receipts, commands: [] });
    const { failures } = await judge(evidence);
    expect(failures.filter(({ check }) => check !== NOT_FOR_STORIES)).toEqual([]);
    const eventsOf = (type: EventType) => evidence.events.filter((event) => event.type === type);
    return {
      /** On the exchange, as `buy 2`, `sell 1 by hand` or `sell 2 by a stop`. */
      fills: witness.fills.map(
        ({ order, size }) => `${order.side} ${size}${order.algoId ? ' by a stop' : order.clOrdId ? '' : ' by hand'}`,
      ),
      /** On the exchange, as `sell 2 at 49000`. */
      stops: account.openAlgos().map(({ side, sz, slTriggerPx }) => `${side} ${sz} at ${slTriggerPx}`),
      /** In the admin API, as `long 2`. */
      positions: evidence.positions.map(({ side, size }) => `${side} ${size}`),
      /** In the store, as `long 2 by exit`. */
      trades: evidence.trades.map(({ side, size, closedBy }) => `${side} ${size} by ${closedBy}`),
      profit: profitOf(evidence, BOT, 'USDT'),
      /** Of each alert, in the audit log. */
      outcomes: evidence.logged.flatMap(({ view }) => view.executions.map(outcomeOf)),
      /** In the audit log, as `sell 1`. */
      outsideFills: eventsOf('outside_fill').map(({ data }) => `${data.side} ${data.size}`),
      eventsOf,
    };
  }

  return {
    ...{ wait, ask, send, tradeByHand, end, exchange: account, after: timeline.after },
    inject: planned.inject,
    delayPushes: planned.delayPushes,
    setPrice: (price: string) => account.setPrice(instrument, price),
    /** Any stop that this fires fills only `size`, or is refused if that is null. */
    setPriceAndFailStops: (price: string, size: string | null) => setPriceAndFailStops(world, instrument, price, size),
    /** Moves the stop-loss of the oldest stop that rests. */
    moveStopByHand(price: string): void {
      const [stop] = account.parts.algos.register.all().filter(({ state }) => state === 'live');
      if (!stop) throw new Error('No stop rests.');
      witness.stops.moveByHand(stop, 'slTriggerPx', price);
    },
    sleep: host.sleep,
    storedWork: () => createStore(world.database).openWork({ account: 'main', mode: 'live' }),
    /** Sends an alert, and lets a second pass, which is enough to trade it and place its stops. */
    trade: (...alert: Parameters<typeof send>) => send(...alert).then(() => wait(1000)),
    /** Does not wait for the answer. */
    flatten: () => void host.ask((engine) => engine.flatten([BOT])),
    /** After either of these, a new process starts 20 ms after the old one has ended. */
    kill: () => host.suffer('kill'),
    stop: () => host.suffer('stop'),
  };
}
