import type { Clock } from '../../domain/clock.js';
import type { Decimal } from '../../domain/decimal.js';
import type { Market } from '../../domain/market.js';
import type { Lot } from '../../position/arithmetic.js';
import { type Reading, shownOn } from '../../position/explain.js';
import { hasPriceJumped, looksRescaled } from '../../position/rescale.js';
import type { RecordKeeper } from './keeper.js';

const CLEARED_FOR_MS = 10 * 60_000;

/** Looks out for signs that a contract has been rescaled under a position, and remembers those that came to nothing. */
export class RescaleWatch {
  readonly #keeper: RecordKeeper;
  readonly #market: Market;
  readonly #clock: Clock;
  #priceAtRead: Decimal | null = null;
  #cleared: { sign: string; atMs: number } | null = null;

  constructor(keeper: RecordKeeper, market: Market, clock: Clock) {
    this.#keeper = keeper;
    this.#market = market;
    this.#clock = clock;
  }

  /** Since the position was last read. A rescaled contract's price can be pushed before its position is. */
  get hasMarketJumped(): boolean {
    const { state, lastPrice } = this.#keeper;
    if (!state.position || !lastPrice) return false;
    return hasPriceJumped(this.#priceAtRead ?? state.position.entryPrice, lastPrice);
  }

  noteRead(priceBefore: Decimal | null): void {
    this.#priceAtRead = priceBefore;
  }

  /** What OKX shows of the bot's position, where that may be the same position in other units. */
  suspect(readings: readonly Reading[]): Lot | null {
    const { state, record } = this.#keeper;
    const held = state.position && shownOn(readings, state.position.side);
    if (!state.position || !held || !looksRescaled(state.position, record.contract, held, this.#contractValue))
      return null;
    const cleared = this.#cleared;
    return cleared?.sign === this.#signOf(held) && this.#clock.elapsedMs() - cleared.atMs < CLEARED_FOR_MS
      ? null
      : held;
  }

  clear(held: Lot): void {
    this.#cleared = { sign: this.#signOf(held), atMs: this.#clock.elapsedMs() };
  }

  get #contractValue(): Decimal | null {
    return this.#market.knownInstrument(this.#keeper.key.instrument)?.contractValue ?? null;
  }

  #signOf({ price }: Lot): string {
    return `${price} ${this.#contractValue}`;
  }
}
