import type { Clock } from '../../domain/clock.js';
import type { Failure } from '../../domain/market.js';
import { Wakeup } from '../wakeup.js';
import { SessionClosed } from './recorder.js';

/** `draining` finishes what is in flight and starts nothing. */
export type Phase = 'opening' | 'trading' | 'draining' | 'closed';

/** How far an account session has come, and how it stands with the exchange. */
export class Link {
  /** Fired when the phase changes or the exchange is back, to cut back-offs short. */
  readonly wakeup: Wakeup;
  /** Fired to have the account's health checked early. */
  readonly healthWakeup: Wakeup;
  #phase: Phase = 'opening';
  #outage: Failure | null = { kind: 'unavailable', code: 'starting', message: 'the bridge has not reached OKX yet' };
  #isStreaming = false;
  #isReachable = false;

  constructor(clock: Clock) {
    this.wakeup = new Wakeup(clock);
    this.healthWakeup = new Wakeup(clock);
  }

  get phase(): Phase {
    return this.#phase;
  }

  /** Why the exchange has not been reached yet. Null from the first time it is. */
  get outage(): Failure | null {
    return this.#outage;
  }

  /** Whether the exchange answered, and took the key, at the last check. */
  get isReachable(): boolean {
    return this.#isReachable;
  }

  get isStreaming(): boolean {
    return this.#isStreaming;
  }

  enter(phase: Phase): void {
    if (this.#phase === 'closed') return;
    this.#phase = phase;
    this.wakeup.fire();
    this.healthWakeup.fire();
  }

  noteConnection(failure: Failure | null): void {
    this.#isReachable = failure === null;
    if (this.#outage) this.#outage = failure;
  }

  noteStream(isUp: boolean): void {
    this.#isStreaming = isUp;
    this.healthWakeup.fire();
  }

  assertOpen(): void {
    if (this.#phase === 'closed') throw new SessionClosed();
  }
}
