import { Decimal } from '../../domain/decimal.js';
import { type Failure, type Outcome, succeeded } from '../../domain/market.js';
import { positionSideOf } from '../../domain/order.js';
import type { Side } from '../../domain/signal.js';
import type { Position } from '../../planning/plan.js';
import { wantsProtection } from '../../planning/protection.js';
import type { LegPosition } from '../account/positions.js';
import { Wakeup } from '../wakeup.js';
import { adopt, heldPosition, isBookedAs } from './bookkeeping.js';
import { hasStake, type Lane, openOrders, openStops } from './lane.js';
import { catchUp } from './outside-fills.js';
import { askUpkeepAfterChange } from './reports.js';

/** OKX's list of fills may trail its positions, so a difference gets a few looks before it counts as unexplained. */
const MAX_LOOKS = 3;
const LOOK_DELAY_MS = 250;

/** Work that can do with it shares a read that is at most this old. */
export const SHARED_READ_AGE_MS = 1000;

export interface PositionQuery {
  /** The side that a signal looks at first, in long/short mode. Without it only the bot's own side counts. */
  prefer?: Side;
  /** Asks for a read that began after this, even while streaming. */
  notBeforeMs?: number;
}

/** The position as it is now, with the bot's book brought into line with it. A failed read is never flat. */
export async function currentPosition(lane: Lane, query: PositionQuery = {}): Promise<Outcome<Position | null>> {
  if (lane.instrument.kind === 'spot') return spotPosition(lane);
  const { session, instrument, bot } = lane;
  for (let looks = 1; ; looks++) {
    const lagMs = lane.book.lastExecution ? session.positions.restartLagMs : 0;
    const read = await session.positions.get(
      instrument.id,
      bot.marginMode,
      looks === 1 ? query.notBeforeMs : undefined,
    );
    if (!read.ok) return read;
    if (lagMs > 0 && !isBookedAs(lane, choose(lane, read.value, query.prefer))) {
      // The book may be the newer of the two, if its last fill came just before the restart.
      await new Wakeup(session.clock).wait(Math.min(lagMs, LOOK_DELAY_MS));
      session.positions.invalidate(instrument.id, bot.marginMode);
      return currentPosition(lane, { prefer: query.prefer });
    }
    const answer = (): Outcome<Position | null> => succeeded(choose(lane, read.value, query.prefer));
    const isBooked = (): boolean => !hasStake(lane) || isBookedAs(lane, choose(lane, read.value, undefined));
    if (isBooked()) return answer();
    const caughtUp = await catchUp(lane);
    // An exit must not wait for bookkeeping, which upkeep repeats. Failing may have taken seconds, so look again.
    if (!caughtUp.ok) return readPosition(lane, query.prefer);
    if (caughtUp.value && isBookedAs(lane, choose(lane, read.value, undefined))) return answer();
    if (looks >= MAX_LOOKS) {
      if (!caughtUp.value && !isBooked()) {
        adopt(lane, choose(lane, read.value, undefined), 'no fill on OKX explains the difference');
        askUpkeepAfterChange(lane);
      }
      return answer();
    }
    if (!caughtUp.value) await new Wakeup(session.clock).wait(LOOK_DELAY_MS);
    session.positions.invalidate(instrument.id, bot.marginMode);
  }
}

/** Changes nothing, so it serves to check an alert. */
export async function readPosition(lane: Lane, prefer: Side | undefined): Promise<Outcome<Position | null>> {
  if (lane.instrument.kind === 'spot') return succeeded(heldCoins(lane));
  const read = await lane.session.positions.get(lane.instrument.id, lane.bot.marginMode);
  return read.ok ? succeeded(choose(lane, read.value, prefer)) : read;
}

export function believedPosition(lane: Lane, prefer?: Side): Position | null {
  if (lane.instrument.kind === 'spot') return heldCoins(lane);
  return choose(lane, lane.session.positions.believed(lane.instrument.id, lane.bot.marginMode), prefer);
}

/** The user may have sold or moved coins that the bot bought. What is gone is no longer the bot's to sell. */
export async function limitToWallet(lane: Lane, notBeforeMs?: number): Promise<Failure | null> {
  const { balance } = lane.session;
  let read = await balance.refresh(notBeforeMs);
  // A shared read may be older than the last purchase.
  const isShort = (): boolean => balance.of(lane.instrument.baseCurrency).total.lt(lane.book.holding?.size ?? 0);
  if (read.ok && notBeforeMs !== undefined && isShort()) read = await balance.refresh();
  if (!read.ok) return read.failure;
  const { total } = balance.of(lane.instrument.baseCurrency);
  if (!lane.book.holding || total.gte(lane.book.holding.size)) return null;
  // A stop that has just fired also leaves the wallet short, and its fill must be booked first.
  const caughtUp = await catchUp(lane);
  if (!caughtUp.ok) return caughtUp.failure;
  const held = heldPosition(lane);
  if (!held || caughtUp.value) return null;
  const minSize = lane.session.exchange.market.knownInstrument(lane.instrument.id)?.minSize ?? 0;
  const left = total.isZero() || total.lt(minSize) ? null : { ...held, size: Decimal.min(total, held.size) };
  adopt(lane, left, 'the trading account no longer has all the coins that the bot bought');
  askUpkeepAfterChange(lane);
  return null;
}

/** On spot the book is the position, so a stop that may have fired must be booked before coins are sold again. */
async function spotPosition(lane: Lane): Promise<Outcome<Position | null>> {
  const mayHaveStop = lane.book.holding !== null && wantsProtection(lane.bot);
  const mayHaveMissed = !lane.session.isStreaming && (lane.orders.size > 0 || mayHaveStop);
  if (lane.isBehind || mayHaveMissed) {
    const caughtUp = await catchUp(lane);
    if (!caughtUp.ok && (mayHaveStop || openStops(lane).length > 0)) return caughtUp;
  }
  return succeeded(heldCoins(lane));
}

function heldCoins(lane: Lane): Position | null {
  const held = heldPosition(lane);
  const minSize = lane.session.exchange.market.knownInstrument(lane.instrument.id)?.minSize;
  return held && minSize?.gt(held.size) ? null : held;
}

/** In long/short mode a side that the bot has no stake in is the user's, and counts only for a signal (`prefer`). */
function choose(lane: Lane, positions: readonly LegPosition[], prefer: Side | undefined): Position | null {
  const [first] = positions;
  if (!first || first.isNet) return first ?? null;
  const onSide = (wanted: Side | undefined): Position | undefined => positions.find(({ side }) => side === wanted);
  const own = onSide(lane.book.holding?.side ?? openOrders(lane).map(positionSideOf)[0]);
  return own ?? (prefer ? (onSide(prefer) ?? first) : null);
}
