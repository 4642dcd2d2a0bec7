import type { EndStatus } from '../../domain/execution.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { filledSize } from '../../domain/order-lists.js';
import type { AlertMemory } from '../../domain/position-record.js';
import { moveOf, type Side, type Signal } from '../../domain/signal.js';
import { TOO_LARGE } from '../diff-exits.js';
import type { Ending } from '../plan.js';
import { TIME_UP } from '../resting.js';
import type { Handling } from '../snapshot.js';
import { COINS_LOCKED } from '../spot-sale.js';
import type { Finish, Rest } from '../step.js';

/** Why a limit exit can be canceled while its execution still has something to close. */
const CARRIED_ON = [TIME_UP, TOO_LARGE.code];

/** With no `ending` an execution did all that it set out to. With one, any fill makes it partial. */
export function finish(orders: readonly Order[], ending: Ending | null): Finish {
  if (!ending) return { kind: 'finish', status: 'filled', endedAs: 'filled', reason: null };
  const hasFill = orders.some((order) => order.averagePrice !== null);
  return { kind: 'finish', status: hasFill ? 'partial' : ending.status, endedAs: ending.status, reason: ending.reason };
}

/** How an execution ends or rests, where its orders alone tell. */
export function finishOf({ progress }: Handling, orders: readonly Order[]): Finish | Rest | null {
  const last = orders.at(-1);
  if (!last || !progress) return null;
  if (isOrderOpen(last)) return { kind: 'rest', order: last };
  const isSentAgain =
    last.purpose === 'exit' && (last.type === 'market' || CARRIED_ON.includes(last.cancellation?.code ?? ''));
  if (last.state === 'canceled' && !isSentAgain) return finish(orders, cancellationOf(last));
  if (last.state === 'filled' && last.type === 'limit') {
    return finish(orders, progress.shortfall && { kind: 'end', status: 'denied', reason: progress.shortfall });
  }
  const whole = last.purpose === 'entry' ? progress.entrySize : progress.exitSize;
  const filled = filledSize(orders.filter(({ purpose }) => purpose === last.purpose));
  return whole !== null && filled.gte(whole) ? finish(orders, null) : null;
}

/** Remembers how an entry ended, which tells later whether a bot that is flat should be. */
export function memoryAfter(
  memory: AlertMemory,
  signal: Signal,
  { endedAs }: Finish,
  orders: readonly Order[],
): AlertMemory {
  return moveOf(signal).kind === 'enter' ? memoryAfterEntry(memory, endedAs, orders) : memory;
}

export function memoryAfterEntry(memory: AlertMemory, endedAs: EndStatus, orders: readonly Order[]): AlertMemory {
  if (endedAs === 'skipped') return memory;
  const hasTraded = filledSize(orders.filter(({ purpose }) => purpose === 'entry')).gt(0);
  const lastEntry = hasTraded ? 'traded' : endedAs === 'denied' ? 'denied' : 'failed';
  return lastEntry === memory.lastEntry ? memory : { ...memory, lastEntry };
}

/** Whether an execution has ended because OKX would not close the position that is still there, or had its coins locked. */
export function isRejectedClose(signal: Signal, { endedAs, reason }: Finish, position: { side: Side }): boolean {
  const move = moveOf(signal);
  const isStopped = endedAs === 'rejected' || reason?.code === COINS_LOCKED;
  return isStopped && (move.kind !== 'enter' || move.side !== position.side);
}

function cancellationOf(order: Order): Ending {
  const byOkx = order.reduceOnly ? 'by OKX because its position had closed' : 'by OKX';
  const reason =
    order.type === 'limit'
      ? { code: 'canceled_outside', message: `the limit order was canceled by hand, or ${byOkx}` }
      : {
          code: 'not_filled',
          message: 'OKX canceled what it could not fill inside its price band: for a thin market, lower the amount',
        };
  return { kind: 'end', status: 'canceled', reason: order.cancellation ?? reason };
}
