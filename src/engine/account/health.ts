import { instrumentName } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import { instrumentBlock, unlisted } from '../../planning/entry.js';
import { askUpkeep, laneOf, needsUpkeep, openOrders, subjectOf } from '../lane/lane.js';
import { holdFunds } from '../lane/sending.js';
import { isUnsettled } from '../lane/settling.js';
import { wake, watchPrice } from '../lane/work.js';
import { backoffMs } from '../wakeup.js';
import { type Desk, setPhase } from './desk.js';
import { CONNECTION, type Subject } from './problems.js';

/** Also keeps the connection warm, and the key from expiring unused. */
const CHECK_EVERY_MS = 30_000;
/** However often it is asked for, so that checks leave OKX's limits to the alerts. */
const CHECK_GAP_MS = 1000;
const RETRY_FIRST_MS = 250;
const RETRY_MOST_MS = 5000;

const ACCOUNT_MODE: Subject = { topic: 'account_mode', bot: null, instrument: null };

/** Reaches the exchange, then keeps checking that the account can trade, and says what is wrong when it cannot. */
export async function watchHealth(desk: Desk, subscribe: () => void): Promise<void> {
  const isOpen = (): boolean => desk.phase === 'opening' || desk.phase === 'trading';
  for (let failures = 0; isOpen(); ) {
    const wasStreaming = desk.isStreaming;
    const failure = await check(desk, subscribe);
    if (!isOpen()) return;
    if (failure) desk.problems.raise(CONNECTION, failure);
    else desk.problems.clear(CONNECTION, 'OKX is answering, and the account can trade again.');
    if (desk.phase === 'opening') setPhase(desk, 'trading');
    if (failures > 0 && !failure) desk.wakeup.fire();
    for (const lane of desk.lanes.values()) wake(lane);

    failures = failure ? failures + 1 : 0;
    const checkedMs = desk.clock.elapsedMs();
    if (failure) await desk.wakeup.until(() => !isOpen(), backoffMs(failures, RETRY_FIRST_MS, RETRY_MOST_MS));
    else if (wasStreaming === desk.isStreaming) await desk.healthWakeup.wait(CHECK_EVERY_MS);
    // A stream that has just come up is trusted from the next read on, so that is not put off.
    if (!failure && desk.isStreaming) await readAccount(desk, false);
    if (!failure) await desk.wakeup.until(() => !isOpen(), checkedMs + CHECK_GAP_MS - desk.clock.elapsedMs());
  }
}

async function check(desk: Desk, subscribe: () => void): Promise<Failure | null> {
  const profile = await desk.exchange.connect();
  if (desk.phase === 'closed') return null;
  if (!profile.ok) {
    if (desk.connectFailure) desk.connectFailure = profile.failure;
    return profile.failure;
  }
  const isFirst = desk.connectFailure !== null;
  for (const bot of desk.bots)
    if (Array.isArray(bot.instruments)) for (const id of bot.instruments) laneOf(desk, bot, id);
  if (isFirst) resume(desk, subscribe);
  checkInstruments(desk);

  if (profile.value.canTradeDerivatives || !tradesDerivatives(desk)) {
    desk.problems.clear(ACCOUNT_MODE, 'the account mode now allows perpetuals and futures.');
    const [failure] = await Promise.all([readAccount(desk, true), loadLeverages(desk)]);
    return failure;
  }
  const message =
    "the account mode is Spot, which cannot trade perpetuals or futures: choose Futures or a margin mode in OKX's trading settings";
  desk.problems.raise(ACCOUNT_MODE, { code: 'account_mode', message });
  return null;
}

/** Takes up the stored work, now that the exchange can be asked about it. */
function resume(desk: Desk, subscribe: () => void): void {
  desk.connectFailure = null;
  subscribe();
  for (const lane of desk.lanes.values()) {
    const instrument = desk.exchange.market.knownInstrument(lane.instrument.id);
    for (const order of openOrders(lane)) if (instrument && isUnsettled(order)) holdFunds(lane, order, instrument);
    if (needsUpkeep(lane)) askUpkeep(lane, 'audit', true);
  }
}

async function readAccount(desk: Desk, isForced: boolean): Promise<Failure | null> {
  const { positions, balance } = desk;
  const reads = await Promise.all([
    tradesDerivatives(desk) && (isForced || !positions.isCurrent) ? positions.refresh() : null,
    isForced || !balance.isCurrent ? balance.refresh() : null,
  ]);
  for (const read of reads) if (read && !read.ok) return read.failure;
  return null;
}

/** A failure is left for the first entry to meet and report. */
async function loadLeverages(desk: Desk): Promise<void> {
  for (const marginMode of ['cross', 'isolated'] satisfies MarginMode[]) {
    const ids = [...desk.lanes.values()]
      .filter(({ bot, instrument }) => bot.marginMode === marginMode && instrument.kind !== 'spot')
      .map(({ instrument }) => instrument.id)
      .filter((id) => desk.exchange.market.knownInstrument(id)?.state === 'live');
    if (ids.length > 0) await desk.leverages.load(ids, marginMode);
  }
}

function checkInstruments(desk: Desk): void {
  const { market } = desk.exchange;
  for (const lane of desk.lanes.values()) {
    watchPrice(lane);
    if (!Array.isArray(lane.bot.instruments)) continue;
    const instrument = market.knownInstrument(lane.instrument.id);
    const block = instrument
      ? instrumentBlock(lane.bot, instrument, market.now())
      : unlisted(lane.instrument.id, market.now());
    if (block) desk.problems.raise(subjectOf(lane, 'settings'), block.reason);
    else desk.problems.clear(subjectOf(lane, 'settings'), 'it can be traded now.');
  }
}

function tradesDerivatives(desk: Desk): boolean {
  return desk.bots.some(
    ({ instruments }) => !Array.isArray(instruments) || instruments.some((id) => instrumentName(id).kind !== 'spot'),
  );
}
