import type { Decimal } from '../domain/decimal.js';
import { type Order, positionSideOf } from '../domain/order.js';
import { draftOrder } from '../domain/order-draft.js';
import { applyFact } from '../position/apply-fact.js';
import { listedUnitsOf, withChanged, withFill } from './assumed-fills.js';
import { rebalanced } from './assumed-money.js';
import type { Handling, Snapshot, Trial } from './snapshot.js';
import type { Action, Send } from './step.js';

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
      return { ...snapshot, state: applyFact(state, fact, listedUnitsOf(instrument)).state };
    }
    case 'set_leverage':
      return rebalanced(snapshot, withLeverage(snapshot, action.leverage));
    case 'send':
      return withSent(snapshot, action);
    case 'cancel': {
      const fields = { state: 'canceled', cancellation: action.reason } as const;
      const after = action.orders.reduce((before, order) => withChanged(before, order, fields), snapshot);
      return rebalanced(snapshot, after);
    }
    case 'shrink':
      return rebalanced(snapshot, withChanged(snapshot, action.order, { size: action.size.toFixed() }));
    case 'place_stop':
      return withOrder(snapshot, { ...action.stop, size: action.stop.size.toFixed(), reduceOnly: true })[0];
    case 'amend_stop': {
      const { size, trigger } = action.to;
      return rebalanced(snapshot, withChanged(snapshot, action.stop, { size: size.toFixed(), trigger }));
    }
  }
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
  const { own, users } = snapshot.holdings;
  const holdings = { own: own && { ...own, leverage }, users: users.map((each) => ({ ...each, leverage })) };
  return { ...snapshot, leverage, holdings: { ...snapshot.holdings, ...holdings } };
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
  return [rebalanced(snapshot, { ...snapshot, orders: [...orders, order] }), order];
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
  if (intent.type === 'limit' || !quote) return snapshot;
  return withFill(snapshot, order, intent.side === 'buy' ? quote.ask : quote.bid);
}
