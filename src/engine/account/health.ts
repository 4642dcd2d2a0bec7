import { instrumentName } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import { instrumentBlock, unlisted } from '../../planning/entry.js';
import { askUpkeep, laneOf, needsUpkeep, openOrders, subjectOf } from '../lane/lane.js';
import { holdFunds } from '../lane/sending.js';
import { isUnsettled } from '../lane/settling.js';
import { wake, watchPrice } from '../lane/work.js';
import { backoffMs } from '../wakeup.js';
import { CONNECTION, type Subject } from './problems.js';
import { type AccountSession, setPhase } from './session.js';

/** Also keeps the connection warm, and the key from expiring unused. */
const CHECK_EVERY_MS = 30_000;
/** However often it is asked for, so that checks leave OKX's limits to the alerts. */
const CHECK_GAP_MS = 1000;
const RETRY_FIRST_MS = 250;
const RETRY_MOST_MS = 5000;

const ACCOUNT_MODE: Subject = { topic: 'account_mode', bot: null, instrument: null };

/** Reaches the exchange, then keeps checking that the account can trade, and says what is wrong when it cannot. */
export async function watchHealth(session: AccountSession, subscribe: () => void): Promise<void> {
  const isOpen = (): boolean => session.phase === 'opening' || session.phase === 'trading';
  for (let failures = 0; isOpen(); ) {
    const wasStreaming = session.isStreaming;
    const failure = await check(session, subscribe);
    if (!isOpen()) return;
    if (failure) session.problems.raise(CONNECTION, failure);
    else session.problems.clear(CONNECTION, 'OKX is answering, and the account can trade again.');
    if (session.phase === 'opening') setPhase(session, 'trading');
    if (failures > 0 && !failure) session.wakeup.fire();
    for (const lane of session.lanes.values()) wake(lane);

    failures = failure ? failures + 1 : 0;
    const checkedMs = session.clock.elapsedMs();
    if (failure) await session.wakeup.until(() => !isOpen(), backoffMs(failures, RETRY_FIRST_MS, RETRY_MOST_MS));
    else if (wasStreaming === session.isStreaming) await session.healthWakeup.wait(CHECK_EVERY_MS);
    // A stream that has just come up is trusted from the next read on, so that is not put off.
    if (!failure && session.isStreaming) await readAccount(session, false);
    if (!failure) await session.wakeup.until(() => !isOpen(), checkedMs + CHECK_GAP_MS - session.clock.elapsedMs());
  }
}

async function check(session: AccountSession, subscribe: () => void): Promise<Failure | null> {
  const profile = await session.exchange.connect();
  if (session.phase === 'closed') return null;
  if (!profile.ok) {
    if (session.connectFailure) session.connectFailure = profile.failure;
    return profile.failure;
  }
  const isFirst = session.connectFailure !== null;
  for (const bot of session.bots)
    if (Array.isArray(bot.instruments)) for (const id of bot.instruments) laneOf(session, bot, id);
  if (isFirst) resume(session, subscribe);
  checkInstruments(session);

  if (profile.value.canTradeDerivatives || !tradesDerivatives(session)) {
    session.problems.clear(ACCOUNT_MODE, 'the account mode now allows perpetuals and futures.');
    const [failure] = await Promise.all([readAccount(session, true), loadLeverages(session)]);
    return failure;
  }
  const message =
    "the account mode is Spot, which cannot trade perpetuals or futures: choose Futures or a margin mode in OKX's trading settings";
  session.problems.raise(ACCOUNT_MODE, { code: 'account_mode', message });
  return null;
}

/** Takes up the stored work, now that the exchange can be asked about it. */
function resume(session: AccountSession, subscribe: () => void): void {
  session.connectFailure = null;
  subscribe();
  for (const lane of session.lanes.values()) {
    const instrument = session.exchange.market.knownInstrument(lane.instrument.id);
    for (const order of openOrders(lane)) if (instrument && isUnsettled(order)) holdFunds(lane, order, instrument);
    if (needsUpkeep(lane)) askUpkeep(lane, 'audit', true);
  }
}

async function readAccount(session: AccountSession, isForced: boolean): Promise<Failure | null> {
  const { positions, balance } = session;
  const reads = await Promise.all([
    tradesDerivatives(session) && (isForced || !positions.isCurrent) ? positions.refresh() : null,
    isForced || !balance.isCurrent ? balance.refresh() : null,
  ]);
  for (const read of reads) if (read && !read.ok) return read.failure;
  return null;
}

/** A failure is left for the first entry to meet and report. */
async function loadLeverages(session: AccountSession): Promise<void> {
  for (const marginMode of ['cross', 'isolated'] satisfies MarginMode[]) {
    const ids = [...session.lanes.values()]
      .filter(({ bot, instrument }) => bot.marginMode === marginMode && instrument.kind !== 'spot')
      .map(({ instrument }) => instrument.id)
      .filter((id) => session.exchange.market.knownInstrument(id)?.state === 'live');
    if (ids.length > 0) await session.leverages.load(ids, marginMode);
  }
}

function checkInstruments(session: AccountSession): void {
  const { market } = session.exchange;
  for (const lane of session.lanes.values()) {
    watchPrice(lane);
    if (!Array.isArray(lane.bot.instruments)) continue;
    const instrument = market.knownInstrument(lane.instrument.id);
    const block = instrument
      ? instrumentBlock(lane.bot, instrument, market.now())
      : unlisted(lane.instrument.id, market.now());
    if (block) session.problems.raise(subjectOf(lane, 'settings'), block.reason);
    else session.problems.clear(subjectOf(lane, 'settings'), 'it can be traded now.');
  }
}

function tradesDerivatives(session: AccountSession): boolean {
  return session.bots.some(
    ({ instruments }) => !Array.isArray(instruments) || instruments.some((id) => instrumentName(id).kind !== 'spot'),
  );
}
