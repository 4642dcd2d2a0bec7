import { type Fields, text } from './parameters.js';
import { Rejection } from './records.js';
import { type Call, shortPath } from './routes.js';

const WINDOW_MS = 2000;
const ORDERS_PER_ACCOUNT = 1000;
const USUAL_LIMIT = 20;

/** Calls in two seconds, and the field that they are counted by. Routes not named have the usual limit. */
const LIMITS: Record<string, [number, string?]> = {
  'POST trade/order': [60, 'instId'],
  'POST trade/cancel-order': [60, 'instId'],
  'POST trade/amend-order': [60, 'instId'],
  'GET trade/order': [60, 'instId'],
  'POST trade/batch-orders': [300, 'instId'],
  'POST trade/cancel-batch-orders': [300, 'instId'],
  'POST trade/order-algo': [20, 'instId'],
  'POST trade/cancel-algos': [20, 'instId'],
  'POST trade/amend-algos': [20, 'instId'],
  'GET trade/orders-pending': [60],
  'GET trade/fills': [60],
  'GET trade/orders-history': [40],
  'GET trade/fills-history': [10],
  'GET account/balance': [10],
  'GET account/positions': [10],
  'GET account/bills': [10],
  'GET account/bills-archive': [5],
  'GET account/config': [5],
  'GET account/trade-fee': [5],
  'GET account/instruments': [20, 'instType'],
  'GET public/instruments': [20, 'instType'],
  'GET public/funding-rate-history': [10, 'instId'],
  'GET public/time': [10],
  'GET asset/currencies': [12],
};

const BATCH_OF_ONE: Record<string, string> = {
  'POST trade/batch-orders': 'POST trade/order',
  'POST trade/cancel-batch-orders': 'POST trade/cancel-order',
};

/** Sliding windows, the stricter reading of OKX's limits. A refused call uses up nothing. */
export function createRateLimits(now: () => number): (call: Call) => Rejection | null {
  const windows = new Map<string, number[]>();

  function recent(key: string): number[] {
    const times = windows.get(key) ?? [];
    windows.set(key, times);
    const start = now() - WINDOW_MS;
    while ((times[0] ?? Number.POSITIVE_INFINITY) <= start) times.shift();
    return times;
  }

  return (call) => {
    const rows: Fields[] = Array.isArray(call.body) ? call.body : [call.body ?? call.query];
    const named = `${call.method} ${shortPath(call.path)}`;
    const route = rows.length === 1 ? (BATCH_OF_ONE[named] ?? named) : named;
    const [limit, field] = LIMITS[route] ?? [USUAL_LIMIT];
    const keys = rows.map((row) => `${route} ${field ? text(row ?? {}, field) : ''}`);
    if (keys.some((key) => recent(key).length + keys.filter((other) => other === key).length > limit)) {
      return new Rejection('50011', 'Too Many Requests', 429);
    }
    if (route === 'POST trade/order' || route === 'POST trade/batch-orders') {
      if (recent('orders').length + rows.length > ORDERS_PER_ACCOUNT) {
        return new Rejection('50061', 'Sub-account rate limit exceeded');
      }
      keys.push(...rows.map(() => 'orders'));
    }
    for (const key of keys) recent(key).push(now());
    return null;
  };
}
