import { type Decimal, sum, ZERO } from '../../../domain/decimal.js';
import type { Exchange } from '../../../domain/exchange.js';
import { failed, type Outcome, succeeded } from '../../../domain/market.js';
import { endOrdersAndStops } from './ending.js';
import { type Holding, holdingsOf, ownPartOf, undoing } from './holdings.js';
import type { ChangedLeverage, Journal } from './journal.js';
import type { Sender } from './sender.js';
import { sizeWords } from './subject.js';
import type { Allowances, Waiting } from './waiting.js';

/** Long enough to wait out a lost request, and then a reading that trails. */
export const CLEAN_UP_MS = 30_000;

export interface CleanUpDependencies {
  exchange: Exchange;
  sender: Sender;
  journal: Journal;
  /** One that the user cannot cut short. */
  waiting: Waiting;
  allowances: Allowances;
}

async function readHolding({ subject, marginMode }: Holding, exchange: Exchange): Promise<Outcome<Decimal>> {
  const { id, kind, baseCurrency } = subject.instrument;
  const read = await (kind === 'spot' ? exchange.balance() : exchange.positions());
  if (!read.ok) return read;
  const odd = read.value.oddRows.find((row) => [null, kind === 'spot' ? baseCurrency : id].includes(row.subject));
  if (odd) return failed(odd.failure);
  if ('currencies' in read.value) {
    return succeeded((read.value.currencies.get(baseCurrency)?.total ?? ZERO).minus(subject.coinsBefore));
  }
  const own = read.value.positions.filter((each) => each.instrument === id && each.marginMode === marginMode);
  return succeeded(sum(own.map(({ signedSize }) => signedSize)));
}

function describe({ subject, marginMode }: Holding, size: Decimal): string {
  const amount = sizeWords(subject, size.abs());
  const { id, kind } = subject.instrument;
  if (kind === 'spot') return `${id}: ${amount} ${size.gt(0) ? 'in the trading account' : 'borrowed'}`;
  return `${id}: a ${size.gt(0) ? 'long' : 'short'} of ${amount} in ${marginMode} margin`;
}

async function restoreLeverage(
  change: ChangedLeverage,
  { exchange, journal }: CleanUpDependencies,
): Promise<string | null> {
  const { id } = change.subject.instrument;
  const isSettled = exchange.market.now() > change.mayChangeUntil;
  const read = await exchange.leverages([id], 'cross');
  const present = read.ok ? read.value.get(id) : undefined;
  const isAsBefore = present?.eq(change.before) ?? false;
  if (isAsBefore && isSettled) {
    journal.leverages.delete(change);
    return null;
  }
  const set = isAsBefore ? null : await exchange.setLeverage(id, 'cross', change.before);
  const state = present && !isAsBefore ? `is ${present}x` : 'may have changed';
  return `${id}: the cross leverage ${state}, and was ${change.before}x${set?.ok === false ? ` (${set.failure.message})` : ''}`;
}

/** One go at closing what is held. Null once nothing is. Until `trailsUntil`, a reading may lack the latest fills. */
async function close(holding: Holding, trailsUntil: number, dependencies: CleanUpDependencies): Promise<string | null> {
  const { exchange, sender, journal } = dependencies;
  const { subject, marginMode, known } = holding;
  const read = await readHolding(holding, exchange);
  const now = exchange.market.now();
  const shown = read.ok && undoing(subject, read.value) ? read.value : null;
  const seemsFlat = read.ok && shown === null;
  if (seemsFlat && (!undoing(subject, known) || now > trailsUntil)) return null;

  const size = shown ? ownPartOf(shown, holding) : known;
  const order = undoing(subject, size);
  if (!order) {
    return read.ok
      ? `${describe(holding, read.value)}, which the trial's orders do not account for, so it was left alone`
      : `${subject.instrument.id}: it could not be checked that nothing is held (${read.failure.message})`;
  }
  const isInFlight = journal.orders.some(({ ended, mayAppearUntil }) => !ended && now <= mayAppearUntil);
  // Nothing on spot is reduce-only: coins that a stop may sell, or that do not show, could be sold twice.
  const mayBeSold = subject.instrument.kind === 'spot' && (seemsFlat || journal.stops.some(({ ended }) => !ended));
  if (isInFlight || mayBeSold) return describe(holding, size);
  const { placement } = await sender.order(subject, { ...order, marginMode, reduceOnly: true });
  if (placement.kind === 'accepted') return describe(holding, size);
  const isGone = seemsFlat && placement.kind === 'refused' && placement.remedy === 'reread_position';
  return isGone ? null : `${describe(holding, size)} (${placement.reason.message})`;
}

/**
 * Undoes all that the trial has done so far, and names what it could not. It closes no more than the trial's own orders
 * can have opened.
 */
export async function cleanUp(dependencies: CleanUpDependencies): Promise<string[]> {
  const { exchange, journal, waiting, allowances } = dependencies;
  const trailsUntil = exchange.market.now() + allowances.readingMs;
  let left: string[] = [];
  const done = await waiting.until(CLEAN_UP_MS, async () => {
    const lines: (string | null)[] = await endOrdersAndStops(exchange, journal);
    for (const holding of holdingsOf(journal)) lines.push(await close(holding, trailsUntil, dependencies));
    for (const change of [...journal.leverages]) lines.push(await restoreLeverage(change, dependencies));
    left = lines.filter((line) => line !== null);
    return left.length === 0;
  });
  if (done) for (const sent of [...journal.orders, ...journal.stops]) sent.isCleared = true;
  return left;
}
