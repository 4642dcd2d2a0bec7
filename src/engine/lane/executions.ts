import type { Clock } from '../../domain/clock.js';
import { type Execution, type ExecutionStatus, executionMayBecome } from '../../domain/execution.js';
import type { Order } from '../../domain/order.js';
import { isTradeOfAlert } from '../../domain/order-lists.js';
import { letThrough } from '../../planning/signals/overtaking.js';
import type { Saver } from '../account/change-set.js';

/** One lane's executions that are not over. Their statuses change only here. */
export class Executions {
  /** Those that are not resting. Only the first may have begun, or an entry that has let a close go first. */
  readonly #queue: Execution[] = [];
  readonly #resting = new Map<string, Execution>();
  /** When each reached this lane. Another instance may have stamped `receivedAt`, by a clock of its own. */
  readonly #arrivalsMs = new WeakMap<Execution, number>();
  /** Entries that a close would not wait for, each with the id of that alert. */
  readonly #overtaken = new WeakMap<Execution, string>();
  readonly #saver: Saver;
  readonly #clock: Clock;

  constructor(saver: Saver, clock: Clock) {
    this.#saver = saver;
    this.#clock = clock;
  }

  get queue(): readonly Execution[] {
    return this.#queue;
  }

  /** The timestamps of the alerts whose orders rest, by execution id. */
  get restingStamps(): Map<string, number> {
    return new Map([...this.#resting].map(([id, { signal }]) => [id, signal.stampedAt]));
  }

  /** The execution whose entry or exit it is. */
  of(order: Order): Execution | null {
    if (order.executionId === null || !isTradeOfAlert(order)) return null;
    return this.#resting.get(order.executionId) ?? this.#queue.find(({ id }) => id === order.executionId) ?? null;
  }

  arrivalMs(execution: Execution): number {
    return this.#arrivalsMs.get(execution) ?? this.#clock.elapsedMs();
  }

  /** `ageMs` is how long it waited before it reached this lane. */
  add(execution: Execution, ageMs: number): void {
    this.#arrivalsMs.set(execution, this.#clock.elapsedMs() - ageMs);
    if (execution.status === 'resting') this.#resting.set(execution.id, execution);
    else if (execution.status === 'queued') this.#queue.push(execution);
    else this.#queue.unshift(execution);
  }

  moveToFront(index: number): void {
    if (index > 0) this.#queue.unshift(...this.#queue.splice(index, 1));
  }

  overtakenBy(execution: Execution): string | undefined {
    return this.#overtaken.get(execution);
  }

  letThrough(close: Execution): void {
    const { queue, superseded } = letThrough(this.#queue, close);
    for (const [index, execution] of queue.entries()) this.#queue[index] = execution;
    for (const entry of superseded) this.#overtaken.set(entry, close.alertId);
  }

  update(execution: Execution, fields: Partial<Pick<Execution, 'progress' | 'warnings' | 'reason'>>): void {
    this.#saver.save('executions', Object.assign(execution, fields));
  }

  /** One that rests is set aside, so that the queue moves on. One that runs again goes next, and one that ends is dropped. */
  setStatus(execution: Execution, status: ExecutionStatus): void {
    const { status: before } = execution;
    if (before === status) return;
    if (!executionMayBecome(before, status)) throw new Error(`an execution cannot go from ${before} to ${status}`);
    execution.status = status;
    this.#saver.save('executions', execution);

    const isQueued = status === 'running' || status === 'unknown';
    if (before === 'resting') {
      this.#resting.delete(execution.id);
      if (isQueued) this.#queue.splice(this.#queue[0]?.progress ? 1 : 0, 0, execution);
    } else if (!isQueued) {
      this.#queue.splice(this.#queue.indexOf(execution), 1);
      if (status === 'resting') this.#resting.set(execution.id, execution);
    }
  }
}
