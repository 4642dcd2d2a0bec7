import { setImmediate as nextTurn } from 'node:timers/promises';
import { decimal, sum } from '../../src/domain/decimal.js';
import type { OrderRequest, Push } from '../../src/domain/exchange.js';
import type { Json } from '../../src/domain/json.js';
import type { Market } from '../../src/domain/market.js';
import type { Trigger } from '../../src/domain/order.js';
import type { Account } from '../../src/domain/settings.js';
import { createBuiltinMarket } from '../../src/exchange/paper/builtin-market.js';
import { createPaperVenue } from '../../src/exchange/paper/venue.js';

export const BTC = 'BTC-USDT-SWAP';

function manualClock(start: number) {
  let now = start;
  const timers = new Set<{ at: number; act: () => void }>();
  return {
    timers,
    now: () => now,
    elapsedMs: () => now,
    after(delayMs, act) {
      const timer = { at: now + delayMs, act };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
    advance(ms) {
      now += ms;
      for (const timer of [...timers]) if (timer.at <= now && timers.delete(timer)) timer.act();
    },
  };
}

interface Options {
  entries?: Map<string, Json>;
  balance?: Record<string, number>;
  isSubscribed?: boolean;
  now?: number;
  /** Prices jump, as OKX's can, where builtin ones pass through all those between. */
  hasGaps?: boolean;
  alter?: (market: Market) => Partial<Market>;
}

let lastId = 0;

/** A paper account on the builtin market, where BTC starts at 100,000. Pass `entries` again to restart it. */
export function paperAccount({
  entries = new Map(),
  balance = { USDT: 10000 },
  isSubscribed = true,
  now = 1_000_000,
  hasGaps = false,
  alter,
}: Options = {}) {
  const clock = manualClock(now);
  const builtin = createBuiltinMarket(clock);
  const paperBalance = Object.fromEntries(Object.entries(balance).map(([name, amount]) => [name, decimal(amount)]));
  const venue = createPaperVenue({
    account: { paperBalance } as Account,
    market: { ...builtin, ...(hasGaps && { setPrice: undefined }), ...alter?.(builtin) },
    clock,
  });
  const exchange = venue.open({
    entries,
    put: (key, value) =>
      void (value === null ? entries.delete(key) : entries.set(key, JSON.parse(JSON.stringify(value)))),
  });
  const pushes: Push[] = [];
  const unsubscribe = isSubscribed ? exchange.subscribe((push) => pushes.push(push)) : () => {};
  const value = async (call) => (await call).value;
  const ticket = () => ({ clientOrderId: `id${++lastId}`, instrument: BTC, marginMode: 'cross' as const });

  async function order(side, size, more: Partial<OrderRequest> = {}) {
    const type = more.price ? 'limit' : 'market';
    const defaults = {
      type,
      price: null,
      reduceOnly: false,
      deadline: clock.now() + 5000,
      attachedStop: null,
    } as const;
    const request = { ...ticket(), side, size, ...defaults, ...more };
    const placement = await exchange.placeOrder(request);
    await nextTurn();
    const report = async () => {
      const found = await value(exchange.findOrder(request.instrument, { clientOrderId: request.clientOrderId }));
      return (
        found && [found.state, found.filledSize, found.averagePrice, found.fee, found.profit].map(String).join(' ')
      );
    };
    return { ...placement, id: request.clientOrderId, report };
  }

  async function stop(side, size, trigger: Trigger, more = {}) {
    const request = { ...ticket(), side, size, trigger, ...more };
    const state = async () => (await value(exchange.findStop(request.instrument, request.clientOrderId)))?.state;
    return { ...(await exchange.placeStop(request)), asked: request, state };
  }

  return {
    ...{ exchange, entries, clock, pushes, unsubscribe, order, stop, value },
    async price(price, instrument = BTC) {
      (hasGaps ? builtin : exchange.market).setPrice(instrument, String(price));
      await nextTurn();
    },
    fills: async () => (await value(exchange.fills(0))).map(({ side, size, price }) => `${side} ${size} at ${price}`),
    /** All that the fills and payments made, by their own figures. */
    async profit() {
      const traded = (await value(exchange.fills(0))).map(({ profit, fee }) => profit.minus(fee));
      return sum([...traded, ...(await value(exchange.payments(0))).map(({ amount }) => amount)]);
    },
    positions: async () =>
      (await value(exchange.positions())).positions.map((held) => `${held.signedSize} at ${held.entryPrice}`),
    async funds(currency = 'USDT') {
      const { available, equity, total } = (await value(exchange.balance())).currencies.get(currency);
      return { available: String(available), equity: String(equity), total: String(total) };
    },
  };
}
