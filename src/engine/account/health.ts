import { instrumentName } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import type { Reason } from '../../domain/reason.js';
import type { MarginMode } from '../../domain/settings.js';
import { instrumentBlock, unlisted } from '../../planning/controls/entry-blocks.js';
import { isActive } from '../lane/reconciling.js';
import { leaveKeyToAccount } from '../lane/stored-problems.js';
import { holdFunds } from '../orders/sending.js';
import { isUnsettled } from '../orders/settling.js';
import { backoffMs } from '../wakeup.js';
import { outageProblem } from './outage.js';
import { CONNECTION, type Subject } from './problems.js';
import { type AccountSession, setPhase } from './session.js';

/** Also keeps the connection warm, and the key from expiring unused. */
const CHECK_EVERY_MS = 30_000;
/** However often it is asked for, so that checks leave OKX's limits to the alerts. */
const CHECK_GAP_MS = 1000;
const RETRY_FIRST_MS = 250;
const RETRY_MOST_MS = 5000;

const ACCOUNT_MODE: Subject = { topic: 'account_mode', bot: null, instrument: null };

const NOT_OFFERED: Reason = {
  code: 'not_permitted',
  message:
    "OKX does not offer it to this account, so its entries will be refused: take it out of the bot's instruments, or trade one that your region offers",
};

/** Reaches the exchange, then keeps checking that the account can trade, and says what is wrong when it cannot. */
export async function watchHealth(session: AccountSession, subscribe: () => void): Promise<void> {
  const isOpen = (): boolean => session.link.phase === 'opening' || session.link.phase === 'trading';
  for (let failures = 0; isOpen(); ) {
    const wasStreaming = session.link.isStreaming;
    const failure = await check(session, subscribe);
    if (!isOpen()) return;
    if (failure) session.problems.raise(CONNECTION, outageProblem(failure, session.bots[0]?.account.mode));
    else session.problems.clear(CONNECTION, 'OKX is answering, and the account can trade again.');
    if (failure?.kind === 'key') for (const lane of session.lanes.all) leaveKeyToAccount(lane);
    if (session.link.phase === 'opening') setPhase(session, 'trading');
    if (failures > 0 && !failure) session.link.wakeup.fire();
    for (const lane of session.lanes.all) lane.wake();

    failures = failure ? failures + 1 : 0;
    const checkedMs = session.clock.elapsedMs();
    if (failure) await session.link.wakeup.until(() => !isOpen(), backoffMs(failures, RETRY_FIRST_MS, RETRY_MOST_MS));
    else if (wasStreaming === session.link.isStreaming) await session.link.healthWakeup.wait(CHECK_EVERY_MS);
    // A stream that has just come up is trusted from the next read on, so that is not put off.
    if (!failure && session.link.isStreaming) await readAccount(session, false);
    if (!failure)
      await session.link.wakeup.until(() => !isOpen(), checkedMs + CHECK_GAP_MS - session.clock.elapsedMs());
  }
}

async function check(session: AccountSession, subscribe: () => void): Promise<Failure | null> {
  const profile = await session.exchange.connect();
  if (session.link.phase === 'closed') return null;
  if (!profile.ok) {
    session.link.noteConnection(profile.failure);
    return profile.failure;
  }
  const isFirst = session.link.outage !== null;
  session.link.noteConnection(null);
  for (const bot of session.bots)
    if (Array.isArray(bot.instruments)) for (const id of bot.instruments) session.lanes.of(bot, id);
  checkInstruments(session);
  if (isFirst) resume(session, subscribe);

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
function resume({ lanes, exchange }: Pick<AccountSession, 'lanes' | 'exchange'>, subscribe: () => void): void {
  subscribe();
  for (const lane of lanes.all) {
    for (const order of lane.orders.all) if (isUnsettled(order)) holdFunds(lane, order);
    // Work that was under way may have canceled an order just now, whose coins are not free yet.
    if (lane.executions.queue[0]?.progress || lane.flattens.length > 0) lane.orders.noteCancel(exchange.market.now());
    if (isActive(lane) || lane.keeper.record.change) lane.schedule.request({ isAudit: true, isUrgent: true });
  }
}

async function readAccount(
  session: Pick<AccountSession, 'positions' | 'balance' | 'bots'>,
  isForced: boolean,
): Promise<Failure | null> {
  const { positions, balance } = session;
  const reads = await Promise.all([
    tradesDerivatives(session) && (isForced || !positions.isCurrent) ? positions.refresh() : null,
    isForced || !balance.isCurrent ? balance.refresh() : null,
  ]);
  for (const read of reads) if (read && !read.ok) return read.failure;
  return null;
}

/** A failure is left for the first entry to meet and report. */
async function loadLeverages(session: Pick<AccountSession, 'lanes' | 'exchange' | 'leverages'>): Promise<void> {
  for (const marginMode of ['cross', 'isolated'] satisfies MarginMode[]) {
    const ids = session.lanes.all
      .filter(({ bot, name }) => bot.marginMode === marginMode && name.kind !== 'spot')
      .map(({ name }) => name.id)
      .filter((id) => session.exchange.market.knownInstrument(id)?.state === 'live');
    if (ids.length > 0) await session.leverages.load(ids, marginMode);
  }
}

function checkInstruments(session: Pick<AccountSession, 'lanes' | 'exchange' | 'problems'>): void {
  const { market } = session.exchange;
  for (const lane of session.lanes.all) {
    lane.watchMarket();
    if (!Array.isArray(lane.bot.instruments)) continue;
    const instrument = market.knownInstrument(lane.name.id);
    const block = instrument
      ? instrumentBlock(lane.bot, instrument, market.now())
      : unlisted(lane.name.id, market.now());
    const subject: Subject = { topic: 'settings', bot: lane.bot.name, instrument: lane.name.id };
    if (block) session.problems.raise(subject, block.reason);
    else if (session.exchange.terms(lane.name.id).isOffered === false) session.problems.raise(subject, NOT_OFFERED);
    else session.problems.clear(subject, 'it can be traded now.');
  }
}

function tradesDerivatives(session: Pick<AccountSession, 'bots'>): boolean {
  return session.bots.some(
    ({ instruments }) => !Array.isArray(instruments) || instruments.some((id) => instrumentName(id).kind !== 'spot'),
  );
}
