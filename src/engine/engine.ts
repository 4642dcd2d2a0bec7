import { hostname } from 'node:os';
import { judgeFreshness } from '../alert/freshness.js';
import { createAlertReader, type Target } from '../alert/reader.js';
import type {
  Bridge,
  Check,
  Delivery,
  FlattenReport,
  OtherPosition,
  PositionView,
  Receipt,
  RestingOrderView,
  Status,
} from '../domain/bridge.js';
import type { Clock } from '../domain/clock.js';
import type { Venue } from '../domain/exchange.js';
import type { Log } from '../domain/log.js';
import type { Owner } from '../domain/owner.js';
import type { StoredPosition } from '../domain/position-record.js';
import type { Refusal } from '../domain/reason.js';
import type { Redact } from '../domain/redaction.js';
import type { Account, Bot, Settings } from '../domain/settings.js';
import type { Store } from '../domain/store.js';
import { openPositions } from '../position/record.js';
import { type AccountSession, createSession, loadStored, type SessionDependencies } from './account/session.js';
import { createSharedAssignment } from './cluster/shared.js';
import { createSoloAssignment } from './cluster/solo.js';
import { logEvent } from './event-log.js';
import { newId } from './ids.js';
import { createIntake, unavailable } from './intake/intake.js';
import { settleOrphans } from './operator/abandoning.js';
import { checkTarget } from './operator/check.js';
import { close, flatten, setPaused } from './operator/controls.js';
import { botStatus, otherPositionsOf, positionView, restingOrderViews } from './operator/overview.js';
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
  const intake = createIntake({
    read,
    store,
    clock,
    log,
    maxAlertsPerMinute: settings.server.maxAlertsPerMinute,
    lateness,
    onStaged: assignment.offer,
    onLost: assignment.retract,
  });
  const controls = {
    store,
    clock,
    pausedBots,
    onFlatten: assignment.offer,
    async otherPositionsOf({ account, bot }: Owner): Promise<OtherPosition[]> {
      const positions = assignment.sessionOf(account)?.positions;
      if (positions?.hasBeenRead && !positions.isCurrent) await within(clock, POSITIONS_WAIT_MS, positions.refresh());
      return otherPositionsOf(bot, assignment.status().accounts);
    },
  };
  let isRunning = false;
  let records: readonly StoredPosition[] = [];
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
      await assignment.stop();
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

    isReady: (): boolean => assignment.status().accounts.every(({ ready }) => ready),

    async status(): Promise<Status> {
      // While the database is away the status is needed most, so the last profits read stand in.
      records = await store.holdings().then(
        (holdings) => holdings.positions,
        () => records,
      );
      const { accounts, instances } = assignment.status();
      const bots = settings.bots.map((bot) => ({
        ...botStatus(bot, pausedBots.has(bot.name), records, venueOf(bot.account.name).market.now()),
        otherPositions: otherPositionsOf(bot.name, accounts),
      }));
      return { accounts: accounts.map(({ otherPositions: _, ...account }) => account), bots, instances };
    },

    async positions(): Promise<PositionView[]> {
      const { positions, orders } = await store.holdings();
      const known = openPositions(positions).filter(({ key }) => venues.has(key.account));
      for (const account of new Set(known.map(({ key }) => key.account))) {
        // Builtin prices are kept with the paper account, so one that another instance trades must be opened for them.
        const venue = venueOf(account);
        if (venue.market.setPrice && !assignment.sessionOf(account))
          venue.open({ entries: await store.paperEntries(account), put(): void {} });
      }
      return Promise.all(known.map((each) => positionView(each, orders, venueOf(each.key.account).market, clock)));
    },

    restingOrders: async (): Promise<RestingOrderView[]> => restingOrderViews((await store.holdings()).orders),
    setPaused: (bots: readonly string[], isPaused: boolean): Promise<void> =>
      setPaused(controls, named(bots), isPaused),
    flatten: (bots: readonly string[]): Promise<FlattenReport[]> => flatten(controls, named(bots)),
    close(name: string, instrument: string): Promise<FlattenReport> {
      const [bot] = named([name]);
      if (!bot) throw new Error(`there is no bot ${name}`);
      return close(controls, bot, instrument);
    },
  };
}
