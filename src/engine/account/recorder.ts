import type { NewEvent } from '../../domain/audit.js';
import type { Clock } from '../../domain/clock.js';
import type { Journal } from '../../domain/store.js';
import { ChangeSet, type Saved, type Saver } from './change-set.js';

/** Thrown to unwind work whose session has closed. What it had stored is taken up by the next session. */
export class SessionClosed extends Error {}

/**
 * Gathers the records that change in memory and writes them together, so the store always holds a state that memory
 * once held. Anything that acts on the outside world first awaits `durable`.
 */
export class Recorder implements Saver {
  readonly #journal: Journal;
  readonly #clock: Clock;
  readonly #onFailure: (error: unknown) => void;
  readonly #isEntitled: () => boolean;
  #pending: ChangeSet | null = null;
  #written: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(journal: Journal, clock: Clock, onFailure: (error: unknown) => void, isEntitled: () => boolean) {
    this.#isEntitled = isEntitled;
    this.#journal = journal;
    this.#clock = clock;
    this.#onFailure = onFailure;
  }

  save<K extends keyof Saved>(kind: K, record: Saved[K]): void {
    if (!this.#isClosed) this.#gather().save(kind, record);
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

  #gather(): ChangeSet {
    if (this.#pending) return this.#pending;
    setImmediate(() => this.#flush());
    this.#pending = new ChangeSet();
    return this.#pending;
  }

  #flush(): void {
    const pending = this.#pending;
    if (!pending) return;
    this.#pending = null;
    this.#written = this.#journal.write(pending.changes).catch((error: unknown) => this.#fail(error));
  }

  #fail(error: unknown): void {
    if (this.#isClosed) return;
    this.close();
    this.#onFailure(error);
  }
}
