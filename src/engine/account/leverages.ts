import type { Clock } from '../../domain/clock.js';
import type { Decimal } from '../../domain/decimal.js';
import type { Exchange, PositionReport } from '../../domain/exchange.js';
import { leverageKey } from '../../domain/instrument.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';

/** The user can change leverage by hand, so it is believed only this long. The health check reads it again sooner. */
const TRUST_MS = 90_000;

/** The leverage that each instrument is set to on the exchange, so that it is changed only where it differs. */
export class Leverages {
  readonly #exchange: Exchange;
  readonly #clock: Clock;
  readonly #known = new Map<string, { leverage: Decimal | null; readMs: number }>();
  readonly #changes = new Map<string, Promise<unknown>>();
  readonly #lastSet = new Map<string, { instrument: string; alertId: string | null }>();

  constructor(exchange: Exchange, clock: Clock) {
    this.#exchange = exchange;
    this.#clock = clock;
  }

  /** Undefined where it must be read, and null where the exchange has no single figure. */
  known(instrument: string, marginMode: MarginMode): Decimal | null | undefined {
    const entry = this.#known.get(leverageKey(instrument, marginMode));
    return entry && this.#clock.elapsedMs() - entry.readMs < TRUST_MS ? entry.leverage : undefined;
  }

  async load(instruments: readonly string[], marginMode: MarginMode): Promise<Outcome<void>> {
    if (this.#changes.size > 0)
      await Promise.all(instruments.map((id) => this.#changes.get(leverageKey(id, marginMode))));
    const readMs = this.#clock.elapsedMs();
    const outcome = await this.#exchange.leverages(instruments, marginMode);
    if (!outcome.ok) return outcome;
    for (const instrument of instruments) {
      const key = leverageKey(instrument, marginMode);
      if (this.#changes.has(key) || (this.#known.get(key)?.readMs ?? readMs) > readMs) continue;
      this.#known.set(key, { leverage: outcome.value.get(instrument) ?? null, readMs });
    }
    return succeeded(undefined);
  }

  /** Claims the setting at once, and changes it `after` that. */
  async set(
    instrument: string,
    marginMode: MarginMode,
    leverage: Decimal,
    { alertId, after }: { alertId: string | null; after: Promise<void> },
  ): Promise<Outcome<void>> {
    const key = leverageKey(instrument, marginMode);
    this.#lastSet.set(key, { instrument, alertId });
    // Meanwhile no entry on an instrument that shares it may go by the old figure.
    this.#known.delete(key);
    const change = after.then(() => this.#exchange.setLeverage(instrument, marginMode, leverage));
    // A read only waits for it to be over, and its failure is the setter's to handle.
    this.#changes.set(key, Promise.allSettled([change]));
    const outcome = await change;
    this.#changes.delete(key);
    if (outcome.ok) this.#known.set(key, { leverage, readMs: this.#clock.elapsedMs() });
    return outcome;
  }

  /** The entry for which the bridge last changed the leverage that this instrument has or shares. */
  lastSetFor(instrument: string, marginMode: MarginMode): { instrument: string; alertId: string | null } | undefined {
    return this.#lastSet.get(leverageKey(instrument, marginMode));
  }

  invalidate(): void {
    this.#known.clear();
  }

  /** A report may be old, so one that disagrees only causes a read. */
  notePosition({ instrument, marginMode, leverage }: PositionReport): void {
    if (leverage && this.known(instrument, marginMode)?.eq(leverage) === false)
      this.#known.delete(leverageKey(instrument, marginMode));
  }
}
