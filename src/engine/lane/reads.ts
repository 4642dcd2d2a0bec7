import type { Failure, Outcome } from '../../domain/market.js';
import { openOrders } from '../../domain/order-lists.js';
import type { Need } from '../../planning/snapshot.js';
import { SHARED_READ_AGE_MS } from '../fills/holdings-source.js';
import { isUnsettled, type LookUpParts, refreshResting } from '../orders/settling.js';
import { checkStops, endSpentStops, refreshFired, type StopReportParts } from '../orders/stop-reports.js';
import type { TaskAttempts } from './attempts.js';
import type { Lane } from './lane.js';

type CatchUpParts = LookUpParts & StopReportParts;
export type ReadParts = CatchUpParts &
  Pick<Lane, 'bot' | 'listing' | 'holdings' | 'leverages' | 'siblings' | 'openStops' | 'store' | 'clock' | 'isShared'>;

/** Reads all of `needs` at once. `arrivalMs` is when the task came, and a read since then is as good as a new one. */
export async function readNeeds(
  parts: ReadParts,
  needs: readonly Need[],
  attempts: TaskAttempts,
  arrivalMs: number,
): Promise<void> {
  const take = async (need: Need): Promise<void> =>
    attempts.noteRead(need, await readNeed(parts, need, attempts, arrivalMs));
  // Another instance may take a pause while OKX is being asked, so that is read last, and again after later reads.
  const endsWithPause = parts.isShared && (needs.includes('pause') || attempts.tried.has('pause'));
  await Promise.all(needs.filter((need) => !endsWithPause || need !== 'pause').map(take));
  if (endsWithPause) await take('pause');
}

/** Whether a read can finish beside other work. One of the position cannot, as it may adjust the record. */
export function mayBeLeft(need: Need): boolean {
  return need !== 'position' && need !== 'recent_position' && need !== 'position_again' && need !== 'coins';
}

/** Enters what has traded without the bridge seeing it. Unless `isPatient`, it leaves a slow list to go on alone. */
export async function catchUp(parts: CatchUpParts, notBeforeMs?: number, isPatient = false): Promise<Failure | null> {
  const { fills } = parts;
  const [unlisted, ...unrefreshed] = await Promise.all([
    isPatient ? fills.catchUp(notBeforeMs) : fills.catchUpBriefly(notBeforeMs),
    refreshResting(parts),
    refreshFired(parts),
  ]);
  if (fills.readAt !== null) endSpentStops(parts, fills.readAt);
  return unlisted ?? unrefreshed.find(Boolean) ?? null;
}

async function readNeed(
  parts: ReadParts,
  need: Need,
  attempts: TaskAttempts,
  arrivalMs: number,
): Promise<Failure | null> {
  const { name, bot, holdings, balance, clock } = parts;
  const { market } = parts.exchange;
  const { currencies } = parts.exchange.terms(name.id);
  switch (need) {
    case 'instrument':
    case 'instrument_again': {
      const listed = await parts.listing.read(need === 'instrument_again');
      if (listed.ok) attempts.answers.instrument = listed.value;
      return failureIn(listed);
    }
    case 'position':
      return holdings.read();
    case 'recent_position':
      return holdings.read(holdings.view().isStreamed ? undefined : clock.elapsedMs() - SHARED_READ_AGE_MS);
    case 'position_again':
      if (attempts.setback) holdings.invalidate();
      return holdings.read(attempts.setback ? undefined : arrivalMs);
    case 'quote': {
      const quote = await market.quote(name.id);
      if (quote.ok) attempts.answers.quote = quote.value;
      return failureIn(quote);
    }
    case 'balance':
      return failureIn(await balance.refresh()) ?? balance.failureOf(currencies);
    case 'balance_again':
      balance.invalidate();
      return failureIn(await balance.refresh()) ?? balance.failureOf(currencies);
    case 'exact_balance': {
      const made = await Promise.all(currencies.map((currency) => balance.makeExact(currency)));
      attempts.forgetQuote();
      return made.map(failureIn).find(Boolean) ?? balance.failureOf(currencies);
    }
    case 'coins': {
      // The audit reads the wallet and writes off what the user has sold. A sale needs only the first of those.
      const failure = await holdings.audit();
      return (failure && failureIn(await balance.refresh())) ?? balance.rowFailureOf(name.baseCurrency);
    }
    case 'leverage':
      return failureIn(await parts.leverages.load([name.id], bot.marginMode));
    case 'other_instruments':
      return catchUpBot(parts);
    case 'pause':
      return parts.isShared ? readPause(parts, attempts) : null;
    case 'stops':
      return checkStops(parts);
    case 'fills':
      return catchUp(parts);
  }
}

function failureIn(outcome: Outcome<unknown>): Failure | null {
  return outcome.ok ? null : outcome.failure;
}

/** News of a pause that another instance took can be late or lost. */
async function readPause({ store, bot }: Pick<Lane, 'store' | 'bot'>, attempts: TaskAttempts): Promise<Failure | null> {
  const paused = await store.pausedBots().catch((): null => null);
  attempts.answers.isPaused = paused?.includes(bot.name);
  return paused
    ? null
    : { kind: 'unavailable', code: 'unavailable', message: 'the database did not say whether the bot is paused' };
}

/** A pot and the risk limits span instruments, so a stop-out on any of them is entered before an entry is judged. */
async function catchUpBot(parts: ReadParts): Promise<Failure | null> {
  const { siblings, positions, clock, fills } = parts;
  const startedMs = clock.elapsedMs();
  const active = siblings.lanes().filter(({ keeper, orders }) => keeper.state.position !== null || orders.size > 0);
  // A derivative's own position has just been read, and with it all the others.
  const isUnread = !positions.isCurrent && active.some(({ name }) => name.term !== 'spot');
  const read = isUnread ? await positions.refresh(startedMs - SHARED_READ_AGE_MS) : null;
  if (read && !read.ok) return read.failure;
  const behind = siblings
    .lanes()
    .filter((other) => other.fills.isBehind || (active.includes(other) && mayHaveTraded(other)));
  const failures = await Promise.all(
    [...behind, ...(fills.isBehind ? [parts] : [])].map((each) => catchUp(each, startedMs - 1, true)),
  );
  return failures.find(Boolean) ?? null;
}

function mayHaveTraded({ orders, holdings, link, name }: Pick<Lane, 'orders' | 'holdings' | 'link' | 'name'>): boolean {
  const open = openOrders(orders.all);
  if (open.some(isUnsettled)) return false;
  const {
    isConsistent,
    holdings: { isUnconfirmed },
  } = holdings.view();
  // No position tells of a spot stop that has fired.
  const isUnwatched = open.length > 0 || (name.term === 'spot' && orders.size > 0);
  return !isConsistent || isUnconfirmed || (!link.isStreaming && isUnwatched);
}
