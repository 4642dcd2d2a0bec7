import type { Clock } from '../../domain/clock.js';
import type { Exchange, FillReport, PaymentReport } from '../../domain/exchange.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import { type SharedRead, shareRead } from './shared-read.js';

/** Further back than this, as after a long stop, an instrument reads its own fills and spares the account's other ones. */
const SHARED_FILLS_MS = 60 * 60_000;

/** One read of one of the account's lists. */
export interface Listing<Row> {
  /** On the exchange's clock: the span that it covers. */
  since: number;
  readAt: number;
  /** By instrument, oldest first. */
  rows: ReadonlyMap<string, readonly Row[]>;
}

/** The account's fills and payments. As a rule one request serves every instrument. */
export interface History {
  fills(instrument: string, since: number, notBeforeMs?: number): Promise<Outcome<Listing<FillReport>>>;
  payments: SharedRead<Listing<PaymentReport>>;
}

/** `neededFrom` gives the time from which each record needs a list. */
export function createHistory(
  exchange: Exchange,
  clock: Clock,
  neededFrom: (list: keyof History) => number[],
): History {
  const { market } = exchange;
  const isRecent = (since: number): boolean => market.now() - since < SHARED_FILLS_MS;

  async function listing<Row extends { instrument: string }>(
    times: readonly number[],
    read: (since: number) => Promise<Outcome<Row[]>>,
  ): Promise<Outcome<Listing<Row>>> {
    const readAt = market.now();
    const since = Math.min(readAt, ...times);
    const outcome = await read(since);
    if (!outcome.ok) return outcome;
    const rows = new Map<string, Row[]>();
    for (const row of outcome.value) {
      const others = rows.get(row.instrument);
      if (others) others.push(row);
      else rows.set(row.instrument, [row]);
    }
    return succeeded({ since, readAt, rows });
  }

  const sharedFills = shareRead(clock, () =>
    listing(neededFrom('fills').filter(isRecent), (since) => exchange.fills(since)),
  );
  return {
    fills: (instrument, since, notBeforeMs): Promise<Outcome<Listing<FillReport>>> =>
      isRecent(since) ? sharedFills(notBeforeMs) : listing([since], () => exchange.fills(since, instrument)),
    payments: shareRead(clock, () => listing(neededFrom('payments'), (since) => exchange.payments(since))),
  };
}
