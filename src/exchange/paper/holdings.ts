import { decimal } from '../../domain/decimal.js';
import { type Ledger, type PaperHolding, type PaperPosition, slotKey } from './ledger.js';

// Funding is paid once its rate is known, when the position may have changed or closed. So each size that was held
// over a possible funding time is remembered until then.

function keyOf(holding: PaperHolding): string {
  return holding.until === null ? slotKey(holding) : `${slotKey(holding)}:${holding.from}-${holding.until}`;
}

/** The latest time up to `now` at which the holding may owe funding. Null if there is none. */
export function lastUnpaidTime(ledger: Ledger, holding: PaperHolding, now: number): number | null {
  if (ledger.fundingStepMs === null) return null;
  const end = Math.min(now, holding.until ?? now);
  const at = end - (end % ledger.fundingStepMs);
  return at > holding.paidThrough ? at : null;
}

/** Stores it, or forgets it once it has ended and can owe nothing. */
export function saveHolding(ledger: Ledger, holding: PaperHolding): void {
  const isPaidUp = holding.until !== null && lastUnpaidTime(ledger, holding, holding.until) === null;
  if (isPaidUp) ledger.holdings.remove(keyOf(holding));
  else ledger.holdings.put(keyOf(holding), holding);
}

/** Ends the holding that the position was, and begins the one that it now is. */
export function noteSize(ledger: Ledger, { instrument, marginMode, signedSize }: PaperPosition): void {
  const slot = { instrument, marginMode };
  const before = ledger.holdings.get(slotKey(slot));
  // A corrected clock can step back, over a funding time that has been paid.
  const now = Math.max(ledger.now(), before?.paidThrough ?? 0);
  if (before) saveHolding(ledger, { ...before, until: now });
  const paysFunding = ledger.fundingStepMs !== null && ledger.instrument(instrument).term === 'perpetual';
  if (paysFunding && !decimal(signedSize).isZero())
    saveHolding(ledger, { ...slot, signedSize, from: now, paidThrough: now, until: null });
  else ledger.holdings.remove(slotKey(slot));
}

/**
 * A position that was opened where nothing paid funding (at builtin prices, or by a release without it) pays from
 * now on. On a market without funding, nothing is owed any longer.
 */
export function reconcileHoldings(ledger: Ledger): void {
  if (ledger.fundingStepMs === null) {
    for (const key of ledger.holdings.keys()) ledger.holdings.remove(key);
    return;
  }
  for (const position of ledger.positions.rows()) {
    if (!ledger.holdings.get(slotKey(position))) noteSize(ledger, position);
  }
}
