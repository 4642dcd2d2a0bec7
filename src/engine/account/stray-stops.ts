import type { Clock } from '../../domain/clock.js';
import type { Exchange, StopReport } from '../../domain/exchange.js';
import { isOrderOpen } from '../../domain/order.js';
import type { Store } from '../../domain/store.js';
import { LOST_STOP_WATCH_MS } from '../../planning/resting.js';
import { isBridgeStopId } from '../ids.js';
import type { Recorder } from './recorder.js';
import type { SharedRead } from './shared-read.js';

export interface StrayStopDependencies {
  account: string;
  exchange: Exchange;
  openStops: SharedRead<StopReport[]>;
  store: Store;
  recorder: Recorder;
  clock: Clock;
}

/** A stop carries no deadline, so one that was given up as lost can still turn up. This cancels it. */
export class StrayStops {
  readonly #dependencies: StrayStopDependencies;
  #lostMs: number;
  #isSweeping = false;

  constructor(dependencies: StrayStopDependencies) {
    this.#dependencies = dependencies;
    // The session before this one may have lost one just before it ended.
    this.#lostMs = dependencies.clock.elapsedMs();
  }

  /** Whether a lost stop may still turn up, so that the sweeps should be frequent. */
  get isWatching(): boolean {
    return this.#dependencies.clock.elapsedMs() - this.#lostMs < LOST_STOP_WATCH_MS;
  }

  noteLost(): void {
    this.#lostMs = this.#dependencies.clock.elapsedMs();
  }

  /** `isKnown` tells a stop that a lane is looking after. */
  async sweep(isKnown: (instrument: string, clientOrderId: string) => boolean): Promise<void> {
    if (this.#isSweeping) return;
    this.#isSweeping = true;
    // A store that fails here closes the session by itself, and the next sweep tries again.
    await this.#sweep(isKnown).catch(() => {});
    this.#isSweeping = false;
  }

  async #sweep(isKnown: (instrument: string, clientOrderId: string) => boolean): Promise<void> {
    const { account, exchange, openStops, store, recorder } = this.#dependencies;
    const listed = await openStops();
    for (const { clientOrderId, exchangeOrderId, instrument } of listed.ok ? listed.value : []) {
      if (!isBridgeStopId(clientOrderId) || isKnown(instrument, clientOrderId)) continue;
      const stop = await store.order(clientOrderId);
      if (!stop || isOrderOpen(stop) || stop.state === 'abandoned' || stop.account !== account) continue;
      await recorder.durable();
      const failure = await exchange.cancelStop(instrument, { exchangeOrderId });
      if (failure || stop.state === 'canceled') continue;
      const message = `Canceled a stop on ${instrument} that reached OKX after it had been given up as lost.`;
      const data = { clientOrderId, exchangeOrderId };
      recorder.note({ type: 'stop_ended', alertId: stop.alertId, bot: stop.bot, message, data });
    }
  }
}
