import type { Decimal } from '../../domain/decimal.js';
import type { Instrument } from '../../domain/instrument.js';
import type { Market, Outcome } from '../../domain/market.js';
import { hasPriceJumped } from '../../position/rescale.js';

/** One instrument's entry in the exchange's list, which is read again after any sign that it has changed. */
export class InstrumentListing {
  readonly #market: Market;
  readonly #id: string;
  #lastPrice: Decimal | null = null;
  #priceJumpedAt = 0;
  #isInDoubt = false;

  constructor(market: Market, id: string) {
    this.#market = market;
    this.#id = id;
  }

  /** Undefined where it must be read. One that was suspended may have opened since. */
  get trusted(): Instrument | undefined {
    const cached = this.#market.knownInstrument(this.#id);
    return cached && cached.state !== 'suspended' && !this.#isInDoubt ? cached : undefined;
  }

  get priceJumpedAt(): number {
    return this.#priceJumpedAt;
  }

  doubt(): void {
    this.#isInDoubt = true;
  }

  notePrice(price: Decimal): void {
    if (this.#lastPrice && hasPriceJumped(this.#lastPrice, price)) {
      this.#priceJumpedAt = this.#market.now();
      this.doubt();
    }
    this.#lastPrice = price;
  }

  async read(isSuspect: boolean): Promise<Outcome<Instrument | null>> {
    const listed = await this.#market.instrument(
      this.#id,
      isSuspect || this.#market.knownInstrument(this.#id) !== null,
    );
    if (listed.ok) this.#isInDoubt = false;
    return listed;
  }
}
