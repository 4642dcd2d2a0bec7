/** Executions and orders as short texts, so that a test states a whole outcome in one line. */
import type { ExecutionView, OrderView } from '../../src/domain/audit.js';
import type { CheckedOrder } from '../../src/domain/bridge.js';

/** `filled`, or `denied: below_minimum`. */
export const outcomeOf = ({ status, reason }: ExecutionView) => (reason ? `${status}: ${reason.code}` : status);

export const warningsOf = ({ warnings }: Pick<ExecutionView, 'warnings'>) => warnings.map(({ code }) => code);

/** Each order as `buy 2`, `buy 2 at 49500` or `sell 1 reduce-only`. */
export const ordersOf = ({ orders }: { orders: readonly (CheckedOrder | OrderView)[] }) =>
  orders.map(
    ({ side, size, type, price, reduceOnly }) =>
      `${side} ${size}${type === 'limit' ? ` at ${price}` : ''}${reduceOnly ? ' reduce-only' : ''}`,
  );

/** `stop_loss sell 2 at 49000`, or `trailing_stop sell 2`. */
export const stopsOf = (stops: readonly (CheckedOrder | OrderView)[]) =>
  stops
    .map(
      ({ purpose, side, size, price }) =>
        `${purpose} ${side} ${size}${purpose === 'trailing_stop' ? '' : ` at ${price}`}`,
    )
    .sort();
