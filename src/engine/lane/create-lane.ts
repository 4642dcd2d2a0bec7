import { decimal } from '../../domain/decimal.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { openEntries } from '../../domain/order-lists.js';
import type { Bot } from '../../domain/settings.js';
import { mayLostStopHaveFired, wantsProtection } from '../../planning/resting.js';
import { currencyOf } from '../../position/record.js';
import { createAttribution } from '../fills/attribution.js';
import { createCoinHoldings } from '../fills/coin-holdings.js';
import { createContractHoldings } from '../fills/contract-holdings.js';
import { FILLS_UNREAD, FillReader } from '../fills/fill-reader.js';
import type { HoldingsSource } from '../fills/holdings-source.js';
import type { RecordChange, RecordKeeper } from '../fills/keeper.js';
import { createNote, type Note } from '../note.js';
import { OrderSet } from '../orders/order-set.js';
import { checkStops } from '../orders/stop-reports.js';
import { Wakeup, within } from '../wakeup.js';
import { Executions } from './executions.js';
import type { AccountParts, Lane, Siblings } from './lane.js';
import { InstrumentListing } from './listing.js';
import { afterOrderEnded } from './outcomes.js';
import { catchUp } from './reads.js';
import { ReconcileSchedule } from './schedule.js';
import { reviewChange, tellOfDelisting } from './standing-problems.js';
import { hasWork, work } from './work.js';

/** An exit waits at most this long for the orders and stops that could explain a changed position. */
const LOOK_WAIT_MS = 1500;

/** Puts a lane's parts together, and has each hear of the others' changes. */
export function createLane(account: AccountParts, bot: Bot, keeper: RecordKeeper, siblings: Siblings): Lane {
  const { recorder, clock, link, history, exchange } = account;
  const { market } = exchange;
  const name = instrumentName(keeper.key.instrument);
  const note: Note = createNote(recorder, clock, keeper.key);
  const orders = new OrderSet(recorder, afterOrderChanged);
  const fills = new FillReader({ keeper, fills: history.fills, clock, sourceOf: createAttribution(() => lane) });
  const schedule = new ReconcileSchedule(clock);
  let working: Promise<void> | null = null;
  let unwatch: (() => void) | null = null;

  const lane: Lane = {
    ...account,
    bot,
    name,
    listing: new InstrumentListing(market, name.id),
    note,
    keeper,
    fills,
    wasFollowedAtStart: keeper.record.isFollowed,
    holdings: holdingsSource(),
    orders,
    amendedFrom: new WeakMap(),
    executions: new Executions(recorder, clock),
    flattens: [],
    schedule,
    siblings,
    wakeup: new Wakeup(clock),
    wake,
    working: (): Promise<void> | null => working,
    watchMarket,
    close: (): void => unwatch?.(),
  };
  keeper.onChange(afterRecordChanged);
  return lane;

  function holdingsSource(): HoldingsSource {
    const { balance, problems, positions } = account;
    if (name.kind !== 'spot') {
      const lookForFills = async (): Promise<Failure | null> =>
        ((await within(clock, LOOK_WAIT_MS, Promise.all([catchUp(lane), checkStops(lane)]))) ?? [FILLS_UNREAD])[0];
      return createContractHoldings({
        keeper,
        marginMode: bot.marginMode,
        positions,
        link,
        exchange,
        clock,
        note,
        lookForFills,
      });
    }
    const mayHaveOrders = (): boolean =>
      (keeper.state.position !== null && wantsProtection(bot)) || orders.all.some(isOrderOpen);
    async function lookForFills(notBeforeMs?: number): Promise<Failure | null> {
      const failure = await catchUp(lane, notBeforeMs);
      if (!failure) return null;
      // Without the list, each stop can still answer for itself, except one that was given up as lost.
      return mayLostStopHaveFired(keeper.record, fills.readAt) ? failure : checkStops(lane);
    }
    return createCoinHoldings({
      keeper,
      name,
      fills,
      balance,
      problems,
      exchange,
      link,
      note,
      mayHaveOrders,
      lookForFills,
    });
  }

  function wake(): void {
    lane.wakeup.fire();
    if (working || link.phase === 'opening' || link.phase === 'closed' || !hasWork(lane)) return;
    // It starts after the caller has finished, so that work never sees a change half made.
    working = Promise.resolve()
      .then(() => work(lane))
      .finally(() => {
        working = null;
        wake();
      });
  }

  function watchMarket(): void {
    const instrument = market.knownInstrument(name.id);
    if (!instrument || link.phase === 'closed') return;
    keeper.noteInstrument(instrument);
    unwatch ??= market.watch(name.id, ({ last }) => {
      lane.listing.notePrice(last);
      keeper.notePrice(last);
      if (schedule.notePrice(last)) wake();
    });
  }

  /** Stops and resting orders must follow the position before anything else is traded. */
  function requestReconcile(): void {
    const hasDependants = orders.all.some((order) => isOrderOpen(order) && (order.trigger || order.type === 'limit'));
    schedule.request({ isUrgent: hasDependants || (wantsProtection(bot) && keeper.state.position !== null) });
    wake();
  }

  function afterOrderChanged(order: Order): void {
    if (!isOrderOpen(order)) afterOrderEnded(lane, order);
    // A limit order that has come to rest may have a time limit.
    if (!order.trigger && (order.type === 'limit' || order.averagePrice !== null)) requestReconcile();
    lane.wakeup.fire();
  }

  function afterRecordChanged({ before, outsideFillAt }: RecordChange): void {
    const { position, totals, lastTrades } = keeper.state;
    if (outsideFillAt !== null) account.balance.noteFreed(currencyOf(keeper.state, name), outsideFillAt);
    if (keeper.record.change) reviewChange(lane);
    for (const side of ['long', 'short'] as const) {
      const [was, is] = [before.lastTrades[side], lastTrades[side]];
      if (is?.closedBy === 'delivery' && (was?.id !== is.id || was.closedBy !== 'delivery'))
        tellOfDelisting(lane, is.closedAt);
    }
    if (position !== before.position || totals !== before.totals || lastTrades !== before.lastTrades)
      requestReconcile();
    if (!bot.risk.maxDailyLoss || decimal(totals.profit).gte(before.totals.profit)) return;
    // The day's loss spans the bot's instruments.
    for (const other of siblings.lanes()) {
      if (openEntries(other.orders.all).length === 0) continue;
      other.schedule.request({ isUrgent: true });
      other.wake();
    }
  }
}
