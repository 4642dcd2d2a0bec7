import type { OddRow, PositionList } from '../../domain/exchange.js';
import type { Failure } from '../../domain/market.js';

/** The instruments whose row in the exchange's list of positions could not be read. */
export class UnreadablePositions {
  readonly #onOddRow: (row: OddRow) => void;
  readonly #failures = new Map<string | null, Failure>();
  /** Those with a good row, kept while there is one that does not even name its instrument. */
  #listed = new Set<string>();

  /** `onOddRow` hears of each when it first cannot be read. */
  constructor(onOddRow: (row: OddRow) => void) {
    this.#onOddRow = onOddRow;
  }

  /** A row that names no instrument may be that of any position which is held and has no other. */
  failureOf(instrument: string, isHeld: boolean): Failure | null {
    const nameless = isHeld && !this.#listed.has(instrument) ? this.#failures.get(null) : null;
    return this.#failures.get(instrument) ?? nameless ?? null;
  }

  note({ positions, oddRows }: PositionList, isComplete: boolean): void {
    if (this.#failures.size === 0 && oddRows.length === 0) return;
    const known = [...this.#failures.keys()];
    if (isComplete) {
      this.#failures.clear();
      this.#listed = new Set();
    }
    for (const { instrument } of positions) {
      this.#failures.delete(instrument);
      this.#listed.add(instrument);
    }
    for (const row of oddRows) {
      if (!known.includes(row.subject) && !this.#failures.has(row.subject)) this.#onOddRow(row);
      this.#failures.set(row.subject, row.failure);
    }
  }
}
