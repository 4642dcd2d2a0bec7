import { decimal } from '../../domain/decimal.js';
import type { Execution } from '../../domain/execution.js';
import { positionSideOf } from '../../domain/order.js';
import { moveOf } from '../../domain/signal.js';
import { type EntryPlan, entryBlock, instrumentBlock, planEntry } from '../../planning/entry.js';
import type { Ending, Position } from '../../planning/plan.js';
import { POSITION_CLOSED } from './bookkeeping.js';
import type { Turn } from './closing.js';
import { type Lane, note, openOrders, ordersOf } from './lane.js';
import { filledSize } from './outcome.js';
import { attempt } from './remedies.js';
import { cancelOrders } from './settling.js';
import { catchUpBot, exposureOf, fundsOf } from './stake.js';
import { AGAIN, blocked, rejected, type Step } from './step.js';

/** One step toward opening or adding to a position. `position` is on the signal's side, if there is one. */
export async function openStep(lane: Lane, turn: Turn, position: Position | null): Promise<Step> {
  const { execution, progress, instrument, attempts } = turn;
  const { session, bot } = lane;
  const { market } = session.exchange;
  const early = blockOf(lane, execution, position) ?? instrumentBlock(bot, instrument, market.now());
  if (early) return early;
  const staleExits = openOrders(lane).filter(
    (order) => order.reduceOnly && order.reason?.code === POSITION_CLOSED.code,
  );
  if (staleExits.length > 0) {
    // Left on the book, they would close the position that this entry opens.
    const failure = await cancelOrders(lane, staleExits, POSITION_CLOSED);
    return failure ? blocked(failure) : AGAIN;
  }

  const isLeverageUnknown =
    instrument.kind !== 'spot' && session.leverages.known(instrument.id, bot.marginMode) === undefined;
  const [quote, lag, ...reads] = await Promise.all([
    market.quote(instrument.id),
    catchUpBot(lane),
    session.balance.isCurrent ? null : session.balance.refresh(),
    isLeverageUnknown ? session.leverages.load([instrument.id], bot.marginMode) : null,
  ]);
  if (!quote.ok) return blocked(quote.failure);
  if (lag) return blocked(lag);
  for (const read of reads)
    if (read && !read.ok) return read.failure.kind === 'refused' ? rejected(read.failure) : blocked(read.failure);

  // News of a pause that another instance took can be late or lost.
  const pausedBots = session.heldLease ? await session.store.pausedBots().catch((): null => null) : [];
  if (!pausedBots)
    return blocked({ code: 'unavailable', message: 'the database did not say whether the bot is paused' });
  if (lane.fillCount !== turn.fillCount) return AGAIN;

  // No `await` from here to the hold on the money, or two entries could spend the same.
  const filled = filledSize(ordersOf(lane, execution).filter((order) => order.purpose === 'entry'));
  const size = filled.gt(0)
    ? { rest: decimal(progress.entrySize ?? filled).minus(filled) }
    : { sizing: progress.entrySizing };
  const snapshot = {
    instrument,
    quote: quote.value,
    funds: fundsOf(lane, position),
    exposure: exposureOf(lane, position),
    refusals: attempts.replans,
  };
  const block = blockOf(lane, execution, position, pausedBots.includes(bot.name));
  if (block) return block;
  const plan = planEntry(execution.signal, bot, size, snapshot);
  if (!attempts.hasExactBalance && followsBalance(plan) && !session.balance.isExact(instrument.settleCurrency)) {
    const read = await session.balance.makeExact(instrument.settleCurrency);
    attempts.hasExactBalance = read.ok;
    return read.ok ? AGAIN : blocked(read.failure);
  }
  if (plan.kind === 'end') return plan;
  if (instrument.kind !== 'spot' && !session.leverages.known(instrument.id, bot.marginMode)?.eq(bot.leverage)) {
    return setLeverage(lane, execution);
  }

  attempts.hasExactBalance = false;
  if (filled.isZero()) {
    progress.entrySize = plan.order.size.toFixed();
    if (progress.entryWorking) plan.workings.unshift(progress.entryWorking);
    session.recorder.save('executions', execution);
  }
  return attempt(lane, { plan, instrument, position, cause: execution }, attempts);
}

export function isSideHeld(lane: Lane, execution: Pick<Execution, 'signal'>, position: Position | null): boolean {
  const { side } = moveOf(execution.signal);
  return (
    position?.side === side || openOrders(lane).some((order) => !order.reduceOnly && positionSideOf(order) === side)
  );
}

function blockOf(lane: Lane, execution: Execution, position: Position | null, isPaused = false): Ending | null {
  const { session, bot, book } = lane;
  const hasBegun = ordersOf(lane, execution).some((order) => order.purpose === 'entry');
  return entryBlock(execution.signal, bot, {
    book,
    isHeld: !hasBegun && isSideHeld(lane, execution, position),
    isPaused: isPaused || session.pausedBots.has(bot.name),
    now: session.exchange.market.now(),
  });
}

function followsBalance(plan: EntryPlan): boolean {
  if (plan.kind === 'trade') return plan.followsBalance;
  return plan.reason.code === 'insufficient_funds' || plan.reason.code === 'below_minimum';
}

async function setLeverage(lane: Lane, execution: Execution): Promise<Step> {
  const { session, bot, instrument } = lane;
  await session.recorder.durable();
  const outcome = await session.leverages.set(instrument.id, bot.marginMode, bot.leverage);
  if (outcome.ok) {
    const message = `Set the leverage of ${instrument.id} to ${bot.leverage}x (${bot.marginMode}).`;
    note(lane, 'leverage_set', execution.alertId, message, {
      leverage: bot.leverage.toFixed(),
      marginMode: bot.marginMode,
    });
    // An open position's margin changes with its leverage.
    if (lane.book.holding) session.balance.invalidate();
    return AGAIN;
  }
  if (outcome.failure.kind === 'unavailable') return blocked(outcome.failure);
  const message = `the leverage could not be set to ${bot.leverage}x, and the entry is not traded at another: ${outcome.failure.message}`;
  return rejected({ code: 'leverage_not_set', message });
}
