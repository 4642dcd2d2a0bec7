import { decimal, stored } from '../../domain/decimal.js';
import { settleValue } from '../../domain/instrument.js';
import { type FundingRate, type Market, type Outcome, succeeded } from '../../domain/market.js';
import { lastUnpaidTime, reconcileHoldings, saveHolding } from './holdings.js';
import { type Ledger, type PaperHolding, slotKey } from './ledger.js';
import type { Stream } from './stream.js';
import { pay, type Step } from './trading.js';

/** A rate is published a little after its time. A time that has none by then was not a funding time. */
export const PUBLISHED_WITHIN_MS = 15 * 60_000;
const MIN_ASKING_GAP_MS = 20_000;
const INSTRUMENTS_AT_ONCE = 8;

function payHolding(step: Step, holding: PaperHolding, { at, rate, price }: FundingRate): void {
  const { ledger } = step;
  if (at <= holding.paidThrough || at > (holding.until ?? at)) return;
  // Two holdings of one position overlap only if the clock stepped back between them.
  const isPaid = ledger.payments.rows.some(
    (other) => other.at === at && other.kind === 'funding' && slotKey(other) === slotKey(holding),
  );
  const { instrument, marginMode } = holding;
  const signedSize = decimal(holding.signedSize);
  const owed = settleValue(ledger.instrument(instrument), signedSize, price).times(rate);
  if (isPaid || owed.isZero()) return;
  const amounts = { amount: stored(owed.neg()), size: signedSize.abs().toFixed() };
  pay(step, { kind: 'funding', id: ledger.nextId(), instrument, marginMode, ...amounts, orderId: null, at });
}

/** The result pays the funding that is due. It fails if a rate that it needs cannot be read, having paid the rest. */
export function createFunding(dependencies: {
  ledger: Ledger;
  market: Pick<Market, 'fundingRates'>;
  stream: Pick<Stream, 'step'>;
}): () => Promise<Outcome<void>> {
  const { ledger, market, stream } = dependencies;
  /** When each instrument's rates were last read. */
  const readAt = new Map<string, number>();
  let running: Promise<Outcome<void>> | null = null;

  const holdingsOf = (id: string): PaperHolding[] =>
    ledger.holdings.rows().filter(({ instrument }) => instrument === id);

  /** Most possible funding times have no rate, so the wait before asking again doubles. */
  function isDue(holding: PaperHolding, now: number): boolean {
    const at = lastUnpaidTime(ledger, holding, now);
    if (at === null) return false;
    const last = readAt.get(holding.instrument);
    if (last === undefined || last < at) return true;
    return now >= Math.min(last + Math.max(MIN_ASKING_GAP_MS, last - at), at + PUBLISHED_WITHIN_MS);
  }

  async function payInstrument(id: string): Promise<Outcome<void>> {
    const now = ledger.now();
    const after = Math.min(now, ...holdingsOf(id).map(({ paidThrough }) => paidThrough));
    const until = Math.min(now, Math.max(after, ...holdingsOf(id).map((holding) => holding.until ?? now)));
    const rates = (await market.fundingRates?.(id, after, until)) ?? succeeded([]);
    if (!rates.ok) return rates;
    readAt.set(id, now);
    const knownThrough = Math.max(now - PUBLISHED_WITHIN_MS, ...rates.value.map(({ at }) => at));
    // In one step, so that the cash, its bill and the note that it is paid are stored together or not at all.
    stream.step((step) => {
      const holdings = holdingsOf(id);
      for (const rate of rates.value) for (const holding of holdings) payHolding(step, holding, rate);
      for (const holding of holdings) {
        if (knownThrough > holding.paidThrough) saveHolding(ledger, { ...holding, paidThrough: knownThrough });
      }
    });
    return succeeded(undefined);
  }

  async function payDue(): Promise<Outcome<void>> {
    reconcileHoldings(ledger);
    const now = ledger.now();
    const due = ledger.holdings.rows().filter((holding) => isDue(holding, now));
    const ids = [...new Set(due.map(({ instrument }) => instrument))];
    const outcomes: Outcome<void>[] = [];
    for (let start = 0; start < ids.length; start += INSTRUMENTS_AT_ONCE) {
      const batch = await Promise.all(ids.slice(start, start + INSTRUMENTS_AT_ONCE).map(payInstrument));
      outcomes.push(...batch);
      // With the market unreachable, each further batch would only wait out another timeout.
      if (batch.every(({ ok }) => !ok)) break;
    }
    return outcomes.find(({ ok }) => !ok) ?? succeeded(undefined);
  }

  return (): Promise<Outcome<void>> => {
    running ??= payDue().finally(() => {
      running = null;
    });
    return running;
  };
}
