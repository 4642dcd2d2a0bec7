import { Decimal, decimal, ZERO } from '../domain/decimal.js';
import { type Instrument, settleValue } from '../domain/instrument.js';
import { type Order, positionSideOf } from '../domain/order.js';
import { draftOrder } from '../domain/order-draft.js';
import { activeStops, openOrders, unfilledSize } from '../domain/order-lists.js';
import type { OpenPosition } from '../domain/position-record.js';
import { applyFact } from '../position/apply-fact.js';
import { applyFill } from '../position/apply-fill.js';
import type { Units } from '../position/arithmetic.js';
import { recordedPosition } from '../position/explain.js';
import { contractOf } from '../position/record.js';
import { addProfit } from '../position/totals.js';
import { marginOf, TAKER_FEE } from './sizing/entry-size.js';
import type { Handling, Snapshot, Trial } from './snapshot.js';
import type { Action, Send } from './step.js';
import { reachedLeg } from './stop-prices.js';

/** OKX's base-tier taker fee on spot. The account's own is known only from a fill. */
const SPOT_FEE = decimal('0.001');

/** The snapshot after an action, were the exchange to do at once all that it is asked. */
export function assume(snapshot: Snapshot, action: Action): Snapshot {
  const { state, instrument } = snapshot;
  switch (action.kind) {
    case 'read':
      return withTried(snapshot, action.needs);
    case 'sleep':
      return { ...snapshot, now: action.until };
    case 'begin':
      return withExecution({ ...snapshot, memory: action.memory }, action);
    case 'warn':
      return withExecution(snapshot, action);
    case 'note': {
      if (!state.position || !instrument) return snapshot;
      const fact = { ...action.fact, key: '', at: snapshot.now, positionId: state.position.id };
      return { ...snapshot, state: applyFact(state, fact, unitsOf(instrument)).state };
    }
    case 'set_leverage':
      return withLeverage(snapshot, action.leverage);
    case 'send':
      return withSent(snapshot, action);
    case 'cancel':
      return action.orders.reduce(
        (after, order) =>
          withChanged(released(after, order, unfilledSize([order])), order, {
            state: 'canceled',
            cancellation: action.reason,
          }),
        snapshot,
      );
    case 'shrink': {
      const after = released(snapshot, action.order, decimal(action.order.size).minus(action.size));
      return withChanged(after, action.order, { size: action.size.toFixed() });
    }
    case 'place_stop':
      return withOrder(snapshot, { ...action.stop, size: action.stop.size.toFixed(), reduceOnly: true })[0];
    case 'amend_stop': {
      const after = released(snapshot, action.stop, Decimal.max(0, decimal(action.stop.size).minus(action.to.size)));
      return withChanged(after, action.stop, { size: action.to.size.toFixed(), trigger: action.to.trigger });
    }
  }
}

/** The snapshot once the rest of a resting order has filled, at its own price. */
export function assumeFilled(snapshot: Snapshot, order: Order): Snapshot {
  return withFill(released(snapshot, order, unfilledSize([order])), order, decimal(order.price ?? 0));
}

/** With builtin prices an alert moves the market, and on the way the resting orders and brackets fill, nearest first. */
export function assumePrice(start: Snapshot, price: Decimal): Snapshot {
  let snapshot = start;
  for (;;) {
    const from = snapshot.quote?.last ?? price;
    const limits = openOrders(snapshot.orders).flatMap((order) =>
      order.price !== null && (order.side === 'buy' ? price.lte(order.price) : price.gte(order.price))
        ? { order, at: decimal(order.price) }
        : [],
    );
    const stops = activeStops(snapshot.orders).flatMap((order) => {
      const { trigger } = order;
      const purpose = trigger && snapshot.holdings.own && reachedLeg(positionSideOf(order), trigger, price);
      if (!purpose || trigger.kind !== 'bracket') return [];
      return {
        order: { ...order, purpose },
        at: decimal((purpose === 'stop_loss' ? trigger.stopLossPrice : trigger.takeProfitPrice) ?? price),
      };
    });
    const [next] = [...limits, ...stops].sort((first, second) =>
      first.at.minus(from).abs().cmp(second.at.minus(from).abs()),
    );
    if (!next) return { ...snapshot, quote: { bid: price, ask: price, last: price } };
    snapshot = next.order.trigger ? withFill(snapshot, next.order, next.at) : assumeFilled(snapshot, next.order);
  }
}

function unitsOf(instrument: Instrument): Units {
  return { ...instrument, contract: contractOf(instrument) };
}

function withTried(snapshot: Snapshot, trials: readonly Trial[]): Snapshot {
  const tried = new Map([...snapshot.attempts.tried, ...trials.map((trial): [Trial, null] => [trial, null])]);
  // What the instrument is set to changes no order, so it need not be read.
  return { ...snapshot, attempts: { ...snapshot.attempts, tried }, leverage: snapshot.leverage ?? null };
}

function withExecution(
  snapshot: Snapshot,
  { progress, warnings = [] }: Partial<Pick<Handling, 'progress' | 'warnings'>>,
): Snapshot {
  if (snapshot.task.kind !== 'signal') return snapshot;
  const { execution } = snapshot.task;
  const after = {
    ...execution,
    progress: progress ?? execution.progress,
    warnings: [...execution.warnings, ...warnings],
  };
  return { ...snapshot, task: { kind: 'signal', execution: after } };
}

function withLeverage(snapshot: Snapshot, leverage: Decimal): Snapshot {
  const { holdings, instrument } = snapshot;
  const { own } = holdings;
  if (!own || !instrument) return { ...snapshot, leverage };
  const margin = (at: Decimal): Decimal => marginOf(instrument, own.size, own.entryPrice, at);
  const after = withCash(snapshot, margin(own.leverage ?? leverage).minus(margin(leverage)));
  return { ...after, leverage, holdings: { ...holdings, own: { ...own, leverage } } };
}

function withOrder(
  snapshot: Snapshot,
  fields: Pick<Order, 'purpose' | 'side' | 'size' | 'reduceOnly'> & Partial<Order>,
): [Snapshot, Order] {
  const { bot, name, now, orders, state } = snapshot;
  const id = `assumed-${orders.length}`;
  const order = draftOrder({
    clientOrderId: id,
    exchangeOrderId: id,
    account: bot.account.name,
    mode: bot.account.mode,
    bot: bot.name,
    instrument: name.id,
    marginMode: bot.marginMode,
    createdAt: now,
    state: 'live',
    followsTradeId: state.lastTrades[positionSideOf(fields)]?.id ?? null,
    ...fields,
  });
  return [{ ...snapshot, orders: [...orders, order] }, order];
}

function withChanged(snapshot: Snapshot, { clientOrderId }: Order, fields: Partial<Order>): Snapshot {
  return {
    ...snapshot,
    orders: snapshot.orders.map((each) => (each.clientOrderId === clientOrderId ? { ...each, ...fields } : each)),
  };
}

function withSent(before: Snapshot, { order: intent, progress, userSizes }: Send): Snapshot {
  const { task, quote, state } = before;
  const price = intent.price?.toFixed() ?? null;
  const [snapshot, order] = withOrder(
    withExecution({ ...before, state: { ...state, userSizes: userSizes ?? state.userSizes } }, { progress }),
    {
      ...intent,
      size: intent.size.toFixed(),
      price: intent.type === 'limit' ? price : null,
      plannedPrice: intent.reduceOnly ? null : price,
      executionId: task.kind === 'signal' ? task.execution.id : null,
    },
  );
  if (intent.type === 'limit' || !quote) return released(snapshot, order, intent.size.neg());
  return withFill(snapshot, order, intent.side === 'buy' ? quote.ask : quote.bid);
}

/** Gives back the money or the coins that `size` of a resting order had tied up. */
function released(snapshot: Snapshot, order: Order, size: Decimal): Snapshot {
  const { instrument, coins, bot } = snapshot;
  if (instrument && order.plannedPrice !== null)
    return withCash(snapshot, marginOf(instrument, size, decimal(order.plannedPrice), bot.leverage));
  return coins ? { ...snapshot, coins: { ...coins, free: Decimal.min(coins.total, coins.free.plus(size)) } } : snapshot;
}

function withCash(snapshot: Snapshot, change: Decimal, equityChange: Decimal = ZERO): Snapshot {
  const { balance } = snapshot;
  return {
    ...snapshot,
    balance: balance && {
      ...balance,
      available: balance.available.plus(change),
      equity: balance.equity.plus(equityChange),
    },
  };
}

function withFill(snapshot: Snapshot, order: Order, price: Decimal): Snapshot {
  const { instrument, holdings, bot, now, coins } = snapshot;
  if (!instrument) return snapshot;
  const side = positionSideOf(order);
  const before = [holdings.own, ...holdings.users].find((each) => each?.side === side);
  const size = order.reduceOnly ? Decimal.min(unfilledSize([order]), before?.size ?? 0) : unfilledSize([order]);
  const value = settleValue(instrument, size, price);
  const isPaidInCoins = instrument.kind === 'spot' && !order.reduceOnly;
  const fee = isPaidInCoins ? size.times(SPOT_FEE) : value.times(instrument.kind === 'spot' ? SPOT_FEE : TAKER_FEE);
  const { purpose, clientOrderId } = order;
  const source = {
    by: order.reduceOnly ? 'exit' : 'entry',
    closer: purpose === 'entry' ? 'exit' : purpose,
    clientOrderId,
    alertId: null,
    stampedAt: null,
  } as const;
  const fill = {
    positionId: clientOrderId,
    at: now,
    leg: side,
    side: order.side,
    size,
    price,
    fee,
    reportedProfit: ZERO,
    source,
  };
  const feeCurrency = isPaidInCoins ? instrument.baseCurrency : instrument.settleCurrency;
  const change = applyFill(
    { ...snapshot.state, position: believed(snapshot) },
    { ...fill, feeCurrency },
    unitsOf(instrument),
  );
  const { profit = ZERO, fee: feeWorth = ZERO } = change.money ?? {};
  const state = { ...change.state, totals: addProfit(change.state.totals, profit.minus(feeWorth), now) };

  const leverage = order.reduceOnly ? (before?.leverage ?? bot.leverage) : bot.leverage;
  const isCross = instrument.kind !== 'spot' && bot.marginMode === 'cross';
  // In cross margin, open profit is in the available balance already, and margin follows the price.
  const freed = isCross
    ? value.div(leverage)
    : marginOf(instrument, size, before?.entryPrice ?? price, leverage).plus(profit);
  const cashFee = isPaidInCoins ? ZERO : fee;
  const after = withCash(
    snapshot,
    (order.reduceOnly ? freed : value.div(leverage).neg()).minus(cashFee),
    cashFee.neg(),
  );
  const recorded = recordedPosition(state);
  const gained = order.reduceOnly ? size.neg() : size.minus(fee);
  return {
    ...withChanged(after, order, {
      state: 'filled',
      filledSize: size.plus(order.filledSize).toFixed(),
      averagePrice: price.toFixed(),
    }),
    state,
    holdings: {
      own: recorded && { ...recorded, leverage },
      users: holdings.users.filter((each) => each.side !== side),
      isUnconfirmed: false,
    },
    coins: coins && { free: coins.free.plus(gained), total: coins.total.plus(gained) },
  };
}

/** The record's position at the size that the exchange reports, to which the engine would first adjust it. */
function believed({ state: { position }, holdings: { own } }: Snapshot): OpenPosition | null {
  return position && own && { ...position, size: own.size.toFixed() };
}
