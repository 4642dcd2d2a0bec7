import type { Clock } from '../../domain/clock.js';
import type { Decimal } from '../../domain/decimal.js';
import type { Exchange, PositionReport } from '../../domain/exchange.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';

/** The user can change leverage by hand, so it is believed only this long. The health check reads it again sooner. */
const TRUST_MS = 90_000;

/** The leverage that each instrument is set to on the exchange, so that it is changed only where it differs. */
export class Leverages {
  readonly #exchange: Exchange;
  readonly #clock: Clock;
  readonly #known = new Map<string, { leverage: Decimal | null; readMs: number }>();

  constructor(exchange: Exchange, clock: Clock) {
    this.#exchange = exchange;
    this.#clock = clock;
  }

  /** Undefined where it must be read, and null where the exchange has no single figure. */
  known(instrument: string, marginMode: MarginMode): Decimal | null | undefined {
    const entry = this.#known.get(`${instrument} ${marginMode}`);
    return entry && this.#clock.elapsedMs() - entry.readMs < TRUST_MS ? entry.leverage : undefined;
  }

  async load(instruments: readonly string[], marginMode: MarginMode): Promise<Outcome<void>> {
    const readMs = this.#clock.elapsedMs();
    const outcome = await this.#exchange.leverages(instruments, marginMode);
    if (!outcome.ok) return outcome;
    for (const instrument of instruments) {
      const key = `${instrument} ${marginMode}`;
      if ((this.#known.get(key)?.readMs ?? readMs) > readMs) continue;
      this.#known.set(key, { leverage: outcome.value.get(instrument) ?? null, readMs });
    }
    return succeeded(undefined);
  }

  async set(instrument: string, marginMode: MarginMode, leverage: Decimal): Promise<Outcome<void>> {
    const key = `${instrument} ${marginMode}`;
    const outcome = await this.#exchange.setLeverage(instrument, marginMode, leverage);
    if (outcome.ok) this.#known.set(key, { leverage, readMs: this.#clock.elapsedMs() });
    else this.#known.delete(key);
    return outcome;
  }

  invalidate(): void {
    this.#known.clear();
  }

  /** A report may be old, so one that disagrees only causes a read. */
  notePosition({ instrument, marginMode, leverage }: PositionReport): void {
    if (leverage && this.known(instrument, marginMode)?.eq(leverage) === false)
      this.#known.delete(`${instrument} ${marginMode}`);
  }
}
