/**
 * Random bots get random alerts, and each alert is given to `check` first. For more seeds, or for one with its timeline:
 * `PREVIEW_SEEDS=1-2000 npx vitest run test/trading/preview`, and `PREVIEW_SEEDS=17 TRACE=1`.
 */
import { expect, test } from 'vitest';
import type { ExecutionView, OrderView } from '../../../src/domain/audit.js';
import { decimal } from '../../../src/domain/decimal.js';
import type { Reason } from '../../../src/domain/reason.js';
import { createRandom } from '../../simulation/random.js';
import { type AlertFields, SIGNAL_TOKEN } from '../../support/alerts.js';
import { ordersOf, stopsOf } from '../../support/summaries.js';
import { type Bridge, startBridge } from './bridge.js';
import { drawSetting, drawStrategy, drawUniversal, MARKETS, type MarketId, type Venue } from './draw.js';

const [FIRST_SEED = 1, LAST_SEED = FIRST_SEED] = (process.env.PREVIEW_SEEDS ?? '1-30').split('-').map(Number);
const ALERTS_PER_SEED = 12;
/** Long enough for a poll of the orders and positions, and for the stream's next report of the balance. */
const SETTLING_MS = 5200;

/** The money in a message is left out, since it may come from a balance that is a moment older. */
const textOf = ({ message, ...rest }: Reason) => ({
  ...rest,
  message: message.replace(/[\d.]+ (USDT?|BTC)/g, 'money'),
});

const wordsOf = ({ reason, warnings }: Pick<ExecutionView, 'reason' | 'warnings'>) => ({
  reason: reason && textOf(reason),
  warnings: warnings.map(textOf),
});

/** All that `check` could have changed. */
async function stateOf({ store, exchange }: Bridge, instrument: string) {
  const { positions, orders } = await store.holdings();
  return {
    lastEvent: (await store.events({ limit: 1 })).items,
    stored: [orders, positions.map(({ record }) => record.memory), await store.paperEntries('main')],
    onOkx: [exchange.totals.orders, exchange.openOrders(), exchange.openAlgos(), exchange.leverage(instrument)],
  };
}

async function stopsOn({ engine, waitFor }: Bridge, instrument: string): Promise<string[]> {
  const positions = await waitFor(engine.positions());
  return stopsOf(positions.find((position) => position.instrument === instrument)?.stops ?? []);
}

/** Moves the price to a limit order, and says whether that was all that traded. */
async function fillAlone({ store, setPrice, wait }: Bridge, instrument: string, order?: OrderView): Promise<boolean> {
  const { sequence } = await store.openWork();
  setPrice(instrument, order?.price ?? '');
  await wait(SETTLING_MS);
  const events = await store.eventsAfter(sequence, 500);
  const fills = events.filter(({ type }) => type === 'order_filled' || type === 'outside_fill');
  return fills.length === 1 && (await store.order(order?.clientOrderId ?? ''))?.state === 'filled';
}

/** Checks an alert, trades it, and holds the one to the other. */
async function compare(bridge: Bridge, alert: AlertFields, fillsLimit: boolean, context: string) {
  const { engine, store, wait, waitFor } = bridge;
  const instrument = String(alert.instrument);
  const body = Buffer.from(JSON.stringify(alert));

  const before = await stateOf(bridge, instrument);
  const checked = await waitFor(engine.check(body));
  await wait(0);
  expect(await stateOf(bridge, instrument), context).toEqual(before);
  const preview = 'executions' in checked ? checked.executions[0] : undefined;
  const receipt = await waitFor(engine.receive({ body, isDemoPath: false, source: null }));
  if (!preview || receipt.status !== 'accepted') throw new Error(`${JSON.stringify([checked, receipt])}\n${context}`);

  await wait(SETTLING_MS);
  const execution = (await store.alert(receipt.id))?.executions[0] as ExecutionView;
  const sent = execution.orders.filter(({ purpose }) => purpose === 'entry' || purpose === 'exit');
  // The preview takes it that OKX refuses nothing, but OKX may want a little more for an entry of all there is.
  const refused = sent.findIndex(({ state }) => state === 'rejected');
  if (refused >= 0) {
    expect(ordersOf(preview).slice(0, refused + 1), context).toEqual(ordersOf({ orders: sent.slice(0, refused + 1) }));
    expect(JSON.stringify((await store.alert(receipt.id))?.events), context).toContain('51008');
    return execution;
  }
  expect({ orders: ordersOf(preview), ...wordsOf(preview) }, context).toEqual({
    orders: ordersOf({ orders: sent }),
    ...wordsOf(execution),
  });

  // The stops of a limit order are those that follow its fill. Most are left resting, in the way of later alerts.
  if (execution.status === 'resting') {
    if (!fillsLimit || !(await fillAlone(bridge, instrument, sent.at(-1)))) return execution;
  }
  expect(stopsOf(preview.stops), context).toEqual(sent.length > 0 ? await stopsOn(bridge, instrument) : []);
  return execution;
}

async function play(venue: Venue, seed: number): Promise<ExecutionView[]> {
  const random = createRandom(seed, venue);
  const { chance, pick, between } = random;
  const setting = drawSetting(random, venue);
  const bridge = await startBridge(setting);
  const strategyShare = pick([0, 0.5, 1]);
  const prices = new Map<MarketId, string>();
  const strategyUnits = new Map<MarketId, number>();
  const story = [`seed ${seed}`, JSON.stringify(setting)];
  const executions: ExecutionView[] = [];

  function drawPrice(id: MarketId): string {
    const moved = decimal(prices.get(id) ?? MARKETS[id].price).times(1 + between(-30, 30) / 1000);
    prices.set(id, moved.toFixed(1));
    return moved.toFixed(1);
  }

  function drawFields(id: MarketId): AlertFields {
    if (!chance(strategyShare)) return drawUniversal(random, id);
    // Now and then an alert of the strategy's has gone missing.
    const from = chance(0.1) ? between(-2, 2) : (strategyUnits.get(id) ?? 0);
    const to = pick([-3, -2, -1, 0, 0, 1, 2, 3, 4].filter((units) => units !== from));
    strategyUnits.set(id, to);
    return drawStrategy(random, id, from, to);
  }

  try {
    await bridge.wait(1000);
    for (let count = 0; count < ALERTS_PER_SEED; count++) {
      const instrument = pick(setting.bot.instruments);
      const price = chance(0.6) || !prices.has(instrument) ? drawPrice(instrument) : undefined;
      if (price && venue !== 'builtin prices') {
        bridge.exchange.setPrice(instrument, price);
        await bridge.wait(SETTLING_MS);
      }
      const timestamp = new Date(bridge.now()).toISOString();
      const alert = { ...drawFields(instrument), instrument, price };
      const fillsLimit = chance(0.4);
      story.push(JSON.stringify({ ...alert, fillsLimit }));
      const whole = { ...alert, timestamp, signalToken: SIGNAL_TOKEN };
      executions.push(await compare(bridge, whole, fillsLimit, story.join('\n')));
    }
    expect(bridge.errors, story.join('\n')).toEqual([]);
    return executions;
  } finally {
    await bridge.close();
  }
}

test.each<Venue>(['OKX', 'paper', 'builtin prices'])(
  'on %s, check changes nothing and says what the alert then does',
  async (venue) => {
    const executions: ExecutionView[] = [];
    for (let seed = FIRST_SEED; seed <= LAST_SEED; seed++) executions.push(...(await play(venue, seed)));
    if (process.env.PREVIEW_SEEDS) return;

    // Seeds that only ever skipped would agree too.
    const seen = executions.flatMap(({ status, reason }) => [status, reason?.code]);
    const outcomes = ['filled', 'resting', 'partial', 'no_position', 'insufficient_funds', 'risk_limit'];
    expect(seen).toEqual(expect.arrayContaining(outcomes));
  },
  (LAST_SEED - FIRST_SEED + 1) * 2000 + 10_000,
);
