import { isDeepStrictEqual } from 'node:util';
import { REMOVED, type Seal, sealTrade } from './chain.js';
import type { Sql } from './database.js';
import type { Lookups } from './lookups.js';
import type { TradeRow } from './position-rows.js';
import { recordOf, type Sealed } from './rows.js';

const ADD_TRADE = 'INSERT INTO trades (id, mode, bot, closed_at, record, sealed_by) VALUES (?, ?, ?, ?, ?, ?)';
const UPDATE_TRADE = 'UPDATE trades SET closed_at = ?, record = ?, sealed_by = ? WHERE id = ?';
const REMOVE_TRADE = 'DELETE FROM trades WHERE id = ?';

/** They apply in this order. */
export interface TradeChanges {
  removed: string[];
  written: TradeRow[];
  final: string[];
}

interface TouchedTrade {
  stored: Sealed<TradeRow> | null;
  current: TradeRow | null;
  isFinal: boolean;
}

/** The trades that one transaction adds, corrects, removes and makes final. */
export class TradeBatch {
  readonly #lookups: Pick<Lookups, 'trade'>;
  readonly #trades = new Map<string, TouchedTrade>();

  constructor(lookups: Pick<Lookups, 'trade'>) {
    this.#lookups = lookups;
  }

  async apply({ removed, written, final }: TradeChanges): Promise<void> {
    for (const id of removed) {
      const touched = await this.#touch(id);
      if (touched.isFinal) throw new Error(`trade ${id} is final and cannot be removed`);
      touched.current = null;
    }
    for (const row of written) {
      const touched = await this.#touch(row.id);
      const before = touched.current ?? touched.stored;
      if (before && (before.bot !== row.bot || before.mode !== row.mode)) {
        throw new Error(`trade ${row.id} is already one of ${before.bot} in ${before.mode}`);
      }
      if (!touched.isFinal) touched.current = row;
      else if (before && !isDeepStrictEqual(recordOf(before), recordOf(row))) {
        throw new Error(`trade ${row.id} is final and cannot be changed`);
      }
    }
    for (const id of final) {
      const touched = await this.#touch(id);
      touched.isFinal = touched.current !== null;
    }
  }

  /** `seal` gives the sequence of the event that takes the seal. */
  flush(sql: Sql, seal: (seal: Seal) => number): void {
    for (const [id, { stored, current, isFinal }] of this.#trades) {
      if (stored && !current) {
        seal(['open_trade', id, REMOVED]);
        sql.send(REMOVE_TRADE, [id]);
      }
      if (!current || (current.record === stored?.record && isFinal === (stored.sealed_by !== null))) continue;
      const sequence = seal(sealTrade(current, isFinal ? 'trade' : 'open_trade'));
      const state = [current.closed_at, current.record, isFinal ? sequence : null];
      if (stored) sql.send(UPDATE_TRADE, [...state, id]);
      else sql.send(ADD_TRADE, [id, current.mode, current.bot, ...state]);
    }
  }

  async #touch(id: string): Promise<TouchedTrade> {
    const known = this.#trades.get(id);
    if (known) return known;
    const stored = (await this.#lookups.trade(id)) ?? null;
    const touched = { stored, current: stored, isFinal: stored !== null && stored.sealed_by !== null };
    this.#trades.set(id, touched);
    return touched;
  }
}
