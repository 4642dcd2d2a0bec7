import { expect } from 'vitest';
import type { EventType } from '../../src/domain/audit.js';
import type { TradeView } from '../../src/domain/performance.js';
import { type AlertFields, BTC } from './alerts.js';
import type { Service } from './service.js';
import { outcomeOf, stopsOf } from './summaries.js';

/** What a test reads, waits for and expects: on the stand-in, in the admin API and in the audit log. */
export function createObservations(service: Service, isPaper: boolean) {
  const { exchange, standIn, until } = service;

  const eventually = (read: () => unknown, expected: unknown) =>
    until(async () => {
      expect(await read()).toEqual(expected);
      return true;
    }, JSON.stringify(expected));

  const recordedOrders = async () =>
    (await service.alerts('limit=500')).flatMap(({ executions }) => executions.flatMap(({ orders }) => orders));

  /** Oldest first. */
  const eventsOf = async (type: EventType) =>
    (await service.events('limit=500')).filter((event) => event.type === type).reverse();

  /** What OKX has resting; on paper, what the audit log shows as resting. */
  async function stops(): Promise<string[]> {
    if (isPaper) {
      const live = (await recordedOrders()).filter(({ state }) => state === 'live');
      return stopsOf(live.filter(({ purpose }) => !['entry', 'exit'].includes(purpose)));
    }
    return exchange
      .openAlgos()
      .flatMap(({ ordType, side, sz, slTriggerPx, tpTriggerPx }) => [
        ...(ordType === 'move_order_stop' ? [`trailing_stop ${side} ${sz}`] : []),
        ...(slTriggerPx ? [`stop_loss ${side} ${sz} at ${slTriggerPx}`] : []),
        ...(tpTriggerPx ? [`take_profit ${side} ${sz} at ${tpTriggerPx}`] : []),
      ])
      .sort();
  }

  /** What traded on the stand-in, oldest first, such as `buy 1`. */
  function fills(instrument = BTC): string[] {
    const filled = exchange.orders(instrument).filter((order) => Number(order.accFillSz) > 0);
    return filled.map((order) => `${order.side} ${order.accFillSz}`);
  }

  return {
    ...{ isPaper, eventually, eventsOf, stops, fills },
    /** The requests that placed an order, or tried to. */
    placements: () => standIn.requests.filter(({ route }) => /^POST trade\/(order|batch-orders)$/.test(route)),
    profit: async () => (await service.status()).bots[0]?.profits[0]?.total,
    /** The closed trades as they now stand, oldest first. An event keeps the figures that it announced. */
    closedTrades: async () => (await service.admin<{ trades: TradeView[] }>('/api/v1/trades')).body.trades.reverse(),
    /** Stops the service, lets something happen on OKX, and starts it again that many seconds later. */
    async whileDown(act: () => unknown, seconds = 0): Promise<void> {
      await service.stop();
      await act();
      standIn.settings.clockOffsetMs += seconds * 1000;
      await service.start();
    },
    problems: async () => (await service.status()).accounts.flatMap(({ problems }) => problems),
    /** Trades the alert, and says how it ended. */
    outcome: async (alert: AlertFields) => outcomeOf(await service.trade(alert)),

    untilReady: () => until(async () => (await service.probe('/readyz')) === 200, 'the bridge to be ready'),
    untilEvent: (type: EventType, message = /./) =>
      until(
        async () => (await eventsOf(type)).findLast((event) => message.test(event.message)),
        `an event ${type} that matches ${message}`,
      ),
    untilProblem: (message: RegExp) =>
      until(
        async () => message.test((await service.status()).accounts[0]?.problem ?? ''),
        `the account's problem to match ${message}`,
      ),
    /** Waits until the bridge values any position that it still has there at the new price. */
    async movePrice(price: string, instrument = BTC): Promise<void> {
      exchange.setPrice(instrument, price);
      const isSeen = async () =>
        (await service.positions()).every((each) => each.instrument !== instrument || each.lastPrice === price);
      await until(isSeen, `the price to be ${price}`);
    },

    expectStops: (...expected: string[]) => eventually(stops, expected.sort()),
    /** Each position of the bots, as `long 2`. */
    expectHeld: (...expected: string[]) =>
      eventually(
        async () => (await service.positions()).map(({ side, size }) => `${side} ${size}`).sort(),
        expected.sort(),
      ),
    /** Each closed trade, as `stop_loss -10.495`. */
    expectTrades: (...expected: string[]) =>
      eventually(
        async () => (await eventsOf('trade_closed')).map(({ data }) => `${data.closedBy} ${data.profit}`),
        expected,
      ),
    /** The stand-in has filled exactly these by now, and the audit log has each of the bridge's with its true fill. */
    async expectFills(expected: string[]): Promise<void> {
      expect(fills()).toEqual(expected);
      const recorded = (await recordedOrders())
        .filter((order) => Number(order.filledSize) > 0)
        .map((order) => `${order.clientOrderId} ${order.exchangeOrderId} ${order.filledSize}`);
      const actual = exchange
        .orders()
        .filter((order) => order.clOrdId && Number(order.accFillSz) > 0)
        .map((order) => `${order.clOrdId} ${order.ordId} ${order.accFillSz}`);
      expect(recorded.sort()).toEqual(actual.sort());
    },
  };
}
