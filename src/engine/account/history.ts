import type { Clock } from '../../domain/clock.js';
import type { Exchange, FillReport, PaymentReport } from '../../domain/exchange.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import { type SharedRead, shareRead } from './shared-read.js';

/** One read of one of the account's lists. */
export interface Listing<Row> {
  /** On the exchange's clock: the span that it covers. */
  since: number;
  readAt: number;
  /** When it began, on the clock's `elapsedMs`. */
  startedMs: number;
  /** By instrument, oldest first. */
  rows: ReadonlyMap<string, readonly Row[]>;
}

/** The account's fills and payments. One request serves every instrument. */
export interface History {
  fills: SharedRead<Listing<FillReport>>;
  payments: SharedRead<Listing<PaymentReport>>;
}

/** `from` gives the earliest time that anyone still needs of a list. */
export function createHistory(exchange: Exchange, clock: Clock, from: (list: keyof History) => number): History {
  function share<Row extends { instrument: string }>(
    list: keyof History,
    read: (since: number) => Promise<Outcome<Row[]>>,
  ): SharedRead<Listing<Row>> {
    return shareRead(clock, async (): Promise<Outcome<Listing<Row>>> => {
      const [readAt, startedMs] = [exchange.market.now(), clock.elapsedMs()];
      const since = Math.min(from(list), readAt);
      const outcome = await read(since);
      if (!outcome.ok) return outcome;
      const rows = new Map<string, Row[]>();
      for (const row of outcome.value) {
        const others = rows.get(row.instrument);
        if (others) others.push(row);
        else rows.set(row.instrument, [row]);
      }
      return succeeded({ since, readAt, startedMs, rows });
    });
  }
  return {
    fills: share('fills', (since) => exchange.fills(since)),
    payments: share('payments', (since) => exchange.payments(since)),
  };
}
