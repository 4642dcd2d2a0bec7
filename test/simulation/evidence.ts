import type { AlertView, EventView } from '../../src/domain/audit.js';
import type { PositionView, Status } from '../../src/domain/bridge.js';
import type { Decimal } from '../../src/domain/decimal.js';
import type { FillRow } from '../../src/domain/fill-history.js';
import type { Order as StoredOrder } from '../../src/domain/order.js';
import type { Store } from '../../src/domain/store.js';
import type { Trade } from '../../src/domain/trade.js';
import { createStore } from '../../src/store/store.js';
import { fillRows } from '../history/rows.js';
import type { Algo, Order } from '../stand-in/records.js';
import type { Host } from './host.js';
import type { BadDay } from './mix.js';
import type { Command } from './operator.js';
import type { Alert, Script } from './script.js';
import type { Sender } from './sender.js';
import type { Stretch } from './stretches.js';
import type { World } from './world.js';

/** An order that the bridge placed, as the exchange has it and as the store does. */
export interface Placed {
  order: Order;
  stored: StoredOrder | null;
  alert: Alert | undefined;
  script: Script;
}

/** An instrument that OKX has ended, renamed or rescaled with a bot's position in it, and how things stood just before. */
export interface Relisting {
  kind: NonNullable<BadDay['relisting']>;
  script: Script;
  before: Evidence;
  stretch: Stretch;
  /** What the position had earned, and what closing it at the last price adds, with any fee that OKX charged. */
  earned: Decimal;
  closingGain: Decimal;
  stops: Algo[];
  newName: string | null;
  /** Prices are divided by the one, and sizes multiplied by the other. */
  priceFactor: Decimal;
  sizeFactor: Decimal;
}

/** What the checks look at. */
export interface Evidence extends World, Pick<Sender, 'receipts'> {
  commands: Command[];
  /** One for each host, and null where it gave no answer. */
  statuses: (Status | null)[];
  /** As the admin API shows them. */
  positions: PositionView[];
  store: Store;
  /** The alerts that were stored and not refused, oldest first. */
  logged: { alert: Alert; view: AlertView }[];
  events: EventView[];
  placed: Placed[];
  /** The closed ones, oldest first. */
  trades: Trade[];
  /** The rows of the export for a tax return. */
  exported: FillRow[];
  /** Only for the look that follows one. */
  relisting?: Relisting;
}

/** Calls `expect` once for each case that it applies to. */
export type Check = (evidence: Evidence, expect: (isMet: boolean, complaint: () => string) => void) => unknown;

/** The one place that reads what the bridge believes: what its admin API shows, and its audit log. */
export async function gatherEvidence(
  world: World,
  hosts: readonly Host[],
  given: Pick<Evidence, 'receipts' | 'commands'>,
): Promise<Evidence> {
  const { timeline } = world;
  const answers = await timeline.waitFor(Promise.all(hosts.map((host) => host.ask((engine) => engine.positions()))));
  const positions = answers.find((answer) => answer !== null) ?? [];
  const statuses = await timeline.waitFor(Promise.all(hosts.map((host) => host.ask((engine) => engine.status()))));
  const store = createStore(world.database);
  const byLabel = new Map(world.scripts.flatMap(({ alerts }) => alerts.map((alert) => [alert.label, alert])));
  const logged = (await store.alerts({ limit: 500 })).items
    .filter(({ refusal }) => !refusal)
    .map((view) => ({ view, alert: byLabel.get(JSON.parse(view.body).id) as Alert }))
    .reverse();
  const placed: Placed[] = [];
  for (const order of world.account.parts.orders.register.all()) {
    if (!order.clOrdId) continue;
    const stored = await store.order(order.clOrdId);
    const alert = logged.find(({ view }) => view.id === stored?.alertId)?.alert;
    const script = world.scripts.find(({ instrument }) => instrument === order.instrument.instId) as Script;
    placed.push({ order, stored, alert, script });
  }
  const events = await store.eventsAfter(0, 100_000);
  const trades = (await store.trades({ limit: 500 })).items.toReversed();
  return {
    ...world,
    ...given,
    trades,
    statuses,
    positions,
    store,
    logged,
    placed,
    events,
    exported: await fillRows(store),
  };
}

export function positionOf({ positions }: Evidence, instrument: string): PositionView | undefined {
  return positions.find((position) => position.instrument === instrument);
}

/** The bot's realised profit, as the status shows it. */
export function profitOf({ statuses }: Evidence, bot: string, currency: string): string {
  const profits = statuses.find(Boolean)?.bots.find(({ name }) => name === bot)?.profits;
  return profits?.find((profit) => profit.currency === currency)?.total ?? '0';
}
