import type { NewEvent } from '../../domain/audit.js';
import type { Book, Ledger } from '../../domain/book.js';
import type { Clock } from '../../domain/clock.js';
import type { Execution } from '../../domain/execution.js';
import type { Flatten } from '../../domain/flatten.js';
import type { Json } from '../../domain/json.js';
import type { Order } from '../../domain/order.js';
import type { Journal } from '../../domain/store.js';
import type { Trade } from '../../domain/trade.js';

/** Thrown to unwind work whose session has closed. What it had stored is taken up by the next session. */
export class SessionClosed extends Error {}

interface Pending {
  executions: Set<Execution>;
  orders: Set<Order>;
  books: Set<Book>;
  ledgers: Set<Ledger>;
  trades: Set<Trade>;
  flattens: Set<Flatten>;
  paper: Set<{ account: string; key: string; value: Json | null }>;
  events: Set<NewEvent>;
}

type RecordOf<K extends keyof Pending> = Pending[K] extends Set<infer T> ? T : never;

/**
 * Gathers the records that change in memory and writes them together, so the store always holds a state that memory
 * once held. Anything that acts on the outside world first awaits `durable`.
 */
export class Recorder {
  readonly #journal: Journal;
  readonly #clock: Clock;
  readonly #onFailure: (error: unknown) => void;
  readonly #isEntitled: () => boolean;
  #pending: Pending | null = null;
  #written: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(journal: Journal, clock: Clock, onFailure: (error: unknown) => void, isEntitled: () => boolean) {
    this.#isEntitled = isEntitled;
    this.#journal = journal;
    this.#clock = clock;
    this.#onFailure = onFailure;
  }

  save<K extends keyof Pending>(kind: K, record: RecordOf<K>): void {
    if (this.#isClosed) return;
    (this.#gather()[kind] as Set<RecordOf<K>>).add(record);
  }

  note(event: Omit<NewEvent, 'at'>): void {
    this.save('events', { at: this.#clock.now(), ...event });
  }

  /** Resolves once all that was saved so far is on disk, and throws `SessionClosed` if it never will be. */
  async durable(): Promise<void> {
    this.#flush();
    await this.#written;
    // A process can be frozen between its write and the act that follows.
    if (!this.#isEntitled()) this.#fail(new Error("the account's lease has run out"));
    if (this.#isClosed) throw new SessionClosed();
  }

  close(): void {
    this.#isClosed = true;
    this.#pending = null;
  }

  #gather(): Pending {
    if (this.#pending) return this.#pending;
    setImmediate(() => this.#flush());
    this.#pending = {
      executions: new Set(),
      orders: new Set(),
      books: new Set(),
      ledgers: new Set(),
      trades: new Set(),
      flattens: new Set(),
      paper: new Set(),
      events: new Set(),
    };
    return this.#pending;
  }

  #flush(): void {
    const pending = this.#pending;
    if (!pending) return;
    this.#pending = null;
    this.#written = this.#journal
      .write({
        executions: [...pending.executions],
        orders: [...pending.orders],
        books: [...pending.books],
        ledgers: [...pending.ledgers],
        trades: [...pending.trades],
        flattens: [...pending.flattens],
        paper: [...pending.paper],
        events: [...pending.events],
      })
      .catch((error: unknown) => this.#fail(error));
  }

  #fail(error: unknown): void {
    if (this.#isClosed) return;
    this.close();
    this.#onFailure(error);
  }
}
