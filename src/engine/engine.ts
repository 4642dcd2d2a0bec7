import { hostname } from 'node:os';
import { judgeFreshness } from '../alert/freshness.js';
import { createIntentReader } from '../alert/intent.js';
import { createAlertReader, type Target } from '../alert/reader.js';
import type {
  Bridge,
  CancelReport,
  Check,
  Delivery,
  FlattenReport,
  OtherPosition,
  PauseReport,
  PotReport,
  Receipt,
} from '../domain/bridge.js';
import type { Clock } from '../domain/clock.js';
import type { Venue } from '../domain/exchange.js';
import type { Log } from '../domain/log.js';
import type { Owner } from '../domain/owner.js';
import type { Refusal } from '../domain/reason.js';
import type { Redact } from '../domain/redaction.js';
import type { Account, Bot, Settings } from '../domain/settings.js';
import type { Store } from '../domain/store.js';
import { type AccountSession, createSession, loadStored, type SessionDependencies } from './account/session.js';
import { createSharedAssignment } from './cluster/shared.js';
import { createSoloAssignment } from './cluster/solo.js';
import { logEvent } from './event-log.js';
import { newId } from './ids.js';
import { createIntake, unavailable } from './intake/intake.js';
import { createRefusalNotices } from './intake/refusal-notices.js';
import { settleOrphans } from './operator/abandoning.js';
import { otherPositionsOf } from './operator/bot-status.js';
import { checkTarget } from './operator/check.js';
import { close, flatten, flattenReport, setPaused } from './operator/controls.js';
import { createOverview, reportOf } from './operator/overview.js';
import { cancelOrder, resetPot } from './operator/requesting.js';
import { within } from './wakeup.js';

/** The health routes are open to anyone, so they share a write that is at most this old. */
const PROBE_AGE_MS = 250;
/** With no stream, a flatten's report waits this long for a fresh list of positions. */
const POSITIONS_WAIT_MS = 700;

export interface EngineDependencies {
  settings: Settings;
  store: Store;
  /** By account name. */
  venues: ReadonlyMap<string, Venue>;
  clock: Clock;
  log: Log;
  redact: Redact;
}

export interface Engine extends Bridge {
  /** Takes up the stored work, without waiting for the exchange. Throws a `UserError` that lists orphaned work. */
  start(options: { abandon: boolean }): Promise<void>;
  /** Refuses further alerts and settles what is in flight, within eight seconds. */
  stop(): Promise<void>;
}

export function createEngine({ settings, store, venues, clock, log, redact }: EngineDependencies): Engine {
  const pausedBots = new Set<string>();
  const self = { id: newId(clock.now()), host: hostname(), startedAt: new Date(clock.now()).toISOString() };
  const assignmentDependencies = { self, settings, store, clock, log, pausedBots, dependenciesOf };
  const assignment = store.cluster
    ? createSharedAssignment(assignmentDependencies, store.cluster)
    : createSoloAssignment(assignmentDependencies);
  const read = createAlertReader(settings.bots, redact);
  const lateness = ({ signal, bot }: Target): Refusal | null => {
    const { market } = venueOf(bot.account.name);
    const refusal = judgeFreshness(signal, bot, market.now());
    // Until the clock is measured again, an alert that is in time by either reading is not turned away.
    const otherNow = refusal && market.otherNow?.();
    return otherNow && !judgeFreshness(signal, bot, otherNow) ? null : refusal;
  };
  const notices = createRefusalNotices({
    store,
    clock,
    isListed: (bot, id) =>
      Array.isArray(bot.instruments) || venueOf(bot.account.name).market.knownInstrument(id) !== null,
    onStored: assignment.offer,
  });
  const intake = createIntake({
    read,
    readIntents: createIntentReader(settings.bots, redact),
    notices,
    store,
    clock,
    log,
    maxAlertsPerMinute: settings.server.maxAlertsPerMinute,
    lateness,
    onStaged: assignment.offer,
    onLost: assignment.retract,
  });
  const overview = createOverview({ bots: settings.bots, store, venues, assignment, clock, pausedBots });
  const controls = {
    overview,
    store,
    clock,
    pausedBots,
    offer: assignment.offer,
    retract: assignment.retract,
    async otherPositionsOf({ account, bot }: Owner): Promise<OtherPosition[]> {
      const positions = assignment.sessionOf(account)?.positions;
      if (positions?.hasBeenRead && !positions.isCurrent) await within(clock, POSITIONS_WAIT_MS, positions.refresh());
      return otherPositionsOf(bot, reportOf(assignment.status().accounts, account));
    },
  };
  let isRunning = false;
  let stopLogging = (): void => {};
  let probe = { startedMs: Number.NEGATIVE_INFINITY, result: Promise.resolve(false) };

  function venueOf(account: string): Venue {
    const venue = venues.get(account);
    if (!venue) throw new Error(`account ${account} has no venue`);
    return venue;
  }

  function dependenciesOf(account: Account): SessionDependencies {
    const bots = settings.bots.filter((bot) => bot.account.name === account.name);
    return { account, bots, venue: venueOf(account.name), store, clock, log, pausedBots };
  }

  function named(names: readonly string[]): Bot[] {
    return settings.bots.filter(({ name }) => names.includes(name));
  }

  function botNamed(name: string): Bot {
    const [bot] = named([name]);
    if (!bot) throw new Error(`there is no bot ${name}`);
    return bot;
  }

  /** The session that trades the account or, where this process has none, one that reads and writes nothing. */
  async function sessionToRead(account: Account): Promise<AccountSession> {
    const trading = assignment.sessionOf(account.name);
    if (trading && trading.link.phase !== 'opening') return trading;
    const dependencies = { ...dependenciesOf(account), pausedBots: new Set(await store.pausedBots()) };
    const stored = await loadStored(dependencies);
    const session = createSession(dependencies, stored, { write: async (): Promise<void> => {} }, () => {});
    const connected = await session.exchange.connect();
    session.link.noteConnection(connected.ok ? null : connected.failure);
    return session;
  }

  return {
    async start({ abandon }: { abandon: boolean }): Promise<void> {
      stopLogging = store.onEvents((events) => {
        for (const event of events) logEvent(log, event);
      });
      await settleOrphans({ store, bots: settings.bots, clock, instanceId: self.id }, abandon);
      for (const bot of await store.pausedBots()) pausedBots.add(bot);
      assignment.start();
      isRunning = true;
    },

    async stop(): Promise<void> {
      isRunning = false;
      await Promise.all([notices.close(), assignment.stop()]);
      await new Promise((resolve) => setImmediate(resolve));
      stopLogging();
    },

    receive: (delivery: Delivery): Promise<Receipt> =>
      isRunning ? intake.receive(delivery) : Promise.resolve(unavailable('the bridge is starting or stopping')),
    noteRefusal: intake.noteRefusal,

    async check(body: Uint8Array): Promise<Check> {
      const reading = read(body);
      if (reading.kind === 'refused') return { refusal: reading.refusal };
      const { targets } = reading;
      const [refusal, ...others] = targets.map(lateness);
      if (refusal && others.every(Boolean)) return { refusal };
      return {
        executions: await Promise.all(
          targets.map(async (target) =>
            checkTarget((await sessionToRead(target.bot.account)).lanes.peek(target.bot, target.instrument), target),
          ),
        ),
      };
    },

    isHealthy(): Promise<boolean> {
      if (!isRunning) return Promise.resolve(false);
      if (clock.elapsedMs() - probe.startedMs >= PROBE_AGE_MS) {
        probe = {
          startedMs: clock.elapsedMs(),
          result: store.probe().then(
            (): boolean => true,
            (): boolean => false,
          ),
        };
      }
      return probe.result;
    },

    isReady: assignment.isReady,
    ...overview,
    setPaused: (bots: readonly string[], isPaused: boolean, by?: string): Promise<PauseReport[]> =>
      setPaused(controls, named(bots), isPaused, by),
    flatten: (bots: readonly string[], by?: string): Promise<FlattenReport[]> => flatten(controls, named(bots), by),
    close: (bot: string, instrument: string, by?: string): Promise<FlattenReport> =>
      close(controls, botNamed(bot), instrument, by),
    flattenReport: (id: string): Promise<FlattenReport | null> => flattenReport(controls, id),
    cancel: (clientOrderId: string, by?: string): Promise<CancelReport | { problem: string }> =>
      cancelOrder(controls, settings.bots, clientOrderId, by),
    resetPot: (bot: string, by?: string): Promise<PotReport | { problem: string }> =>
      resetPot(controls, botNamed(bot), by),
  };
}
