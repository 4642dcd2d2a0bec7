import type { Execution, Progress } from '../../domain/execution.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import type { Trade } from '../../domain/trade.js';
import { type RecordRow, recordOf } from '../rows.js';

// A sealed row is never rewritten, so what format 1 stored is brought up to date each time it is read.

type Lacking<Shape, Field extends keyof Shape> = Omit<Shape, Field> & Partial<Pick<Shape, Field>>;

/** Format 1 kept why an order was being cancelled in `reason`, and when a stop had fired in `deadline`. */
export function orderOf(row: RecordRow): Order {
  const order = recordOf<Order | Omit<Order, 'cancellation' | 'followsTradeId' | 'firedAt'>>(row);
  if ('cancellation' in order) return order;
  const isOpen = isOrderOpen(order);
  return {
    ...order,
    reason: isOpen ? null : order.reason,
    cancellation: isOpen || order.state === 'canceled' ? order.reason : null,
    followsTradeId: null,
    firedAt: order.state === 'triggered' ? order.deadline : null,
  };
}

export function executionOf(row: RecordRow): Execution {
  type EarlierProgress = Lacking<Progress, 'strategySize' | 'shortfall'>;
  const execution = recordOf<Omit<Execution, 'progress'> & { progress: EarlierProgress | null }>(row);
  const { progress } = execution;
  return {
    ...execution,
    progress: progress && {
      ...progress,
      strategySize: progress.strategySize ?? null,
      shortfall: progress.shortfall ?? null,
    },
  };
}

export function tradeInRow(row: RecordRow): Trade {
  const trade = recordOf<Lacking<Trade, 'funding'>>(row);
  return { ...trade, funding: trade.funding ?? null };
}
