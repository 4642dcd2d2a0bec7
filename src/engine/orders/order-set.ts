import type { OrderReport } from '../../domain/exchange.js';
import { isOrderOpen, type Order, type OrderState, orderMayBecome } from '../../domain/order.js';
import type { Saver } from '../account/change-set.js';

/** One lane's open orders and stops, and the ended orders of its open executions. Their states change only here. */
export class OrderSet {
  readonly #orders = new Map<string, Order>();
  readonly #saver: Saver;
  readonly #onState: (order: Order) => void;
  /** When the bridge last canceled or shrank one, on the exchange's clock. */
  #lastCancelAt = 0;
  /** When the exchange was last asked after all the stops. */
  #stopsCheckedAt = 0;

  constructor(saver: Saver, onState: (order: Order) => void) {
    this.#saver = saver;
    this.#onState = onState;
  }

  /** Oldest first. */
  get all(): Order[] {
    return [...this.#orders.values()];
  }

  get size(): number {
    return this.#orders.size;
  }

  get lastCancelAt(): number {
    return this.#lastCancelAt;
  }

  get stopsCheckedAt(): number {
    return this.#stopsCheckedAt;
  }

  get(clientOrderId: string | null): Order | undefined {
    return clientOrderId === null ? undefined : this.#orders.get(clientOrderId);
  }

  /** The stop that placed an order. The exchange may give either of its ids. */
  stopOf({ stopId, stopExchangeId }: Pick<OrderReport, 'stopId' | 'stopExchangeId'>): Order | undefined {
    if (stopExchangeId === null) return this.get(stopId);
    return this.get(stopId) ?? this.all.find((each) => each.trigger && each.exchangeOrderId === stopExchangeId);
  }

  /** One that is in the store already. */
  restore(order: Order): void {
    this.#orders.set(order.clientOrderId, order);
  }

  /** It may be sent once the write is durable. */
  add(order: Order): Order {
    this.restore(order);
    this.#saver.save('orders', order);
    return order;
  }

  update(order: Order, fields: Partial<Omit<Order, 'state'>>): void {
    if (isOrderOpen(order)) this.#saver.save('orders', Object.assign(order, fields));
  }

  /** An illegal change is news that came late, and is dropped. */
  setState(order: Order, state: OrderState): void {
    if (!orderMayBecome(order.state, state)) return;
    order.state = state;
    this.#saver.save('orders', order);
    this.#onState(order);
  }

  forget(order: Order): void {
    if (!isOrderOpen(order)) this.#orders.delete(order.clientOrderId);
  }

  noteStopsChecked(at: number): void {
    this.#stopsCheckedAt = at;
  }

  noteCancel(now: number): void {
    this.#lastCancelAt = now;
  }
}
