import { type Instrument, instrumentName } from '../../domain/instrument.js';
import { openOrders } from '../../domain/order-lists.js';
import { sharerOf } from '../../planning/controls/shared-leverage.js';
import { payingCurrency, spendable } from '../../planning/sizing/currency.js';
import { NO_OTHER_INSTRUMENTS, otherInstrumentsOf, spansInstruments } from '../../planning/sizing/funds.js';
import type { OtherInstruments, Snapshot, Task } from '../../planning/snapshot.js';
import { recordedPosition } from '../../position/explain.js';
import { lastFillAt } from '../../position/fold.js';
import type { TaskAttempts } from './attempts.js';
import type { Lane } from './lane.js';

type OtherParts = Pick<Lane, 'bot' | 'name' | 'siblings' | 'exchange'>;
export type SnapshotParts = OtherParts &
  Pick<
    Lane,
    | 'keeper'
    | 'listing'
    | 'holdings'
    | 'orders'
    | 'executions'
    | 'schedule'
    | 'link'
    | 'balance'
    | 'leverages'
    | 'pausedBots'
    | 'positions'
  >;

/** What is known at this moment, from the caches and from what has been read for the task. It waits for nothing. */
export function snapshotOf(parts: SnapshotParts, task: Task, attempts: TaskAttempts): Snapshot {
  const { bot, keeper, orders, balance, exchange } = parts;
  const { market } = exchange;
  const { holdings, isConsistent, isStreamed, holdsOtherMarginMode, failure } = parts.holdings.view();
  const isRead = attempts.hasRead('position', 'recent_position', 'position_again');
  const terms = exchange.terms(parts.name.id);
  const settleCurrency = payingCurrency(parts.name, terms, bot.account, {
    position: keeper.state.position,
    orders: orders.all,
    totalOf: (currency) => balance.of(currency).total,
  });
  const name = { ...parts.name, settleCurrency };
  const listed = parts.listing.trusted ?? attempts.answers.instrument;
  const isBalanceRead = balance.isCurrent || attempts.hasRead('balance', 'balance_again', 'exact_balance');
  const money = isBalanceRead && !balance.failureOf(terms.currencies) ? balance.of(settleCurrency) : undefined;
  return {
    now: market.now(),
    bot,
    name,
    terms,
    task,
    attempts,
    state: keeper.state,
    memory: keeper.record.memory,
    orders: orders.all,
    restingStamps: parts.executions.restingStamps,
    lastFillAt: lastFillAt(keeper.folded),
    lastCancelAt: orders.lastCancelAt,
    priceJumpedAt: parts.listing.priceJumpedAt,
    outage: parts.link.outage,
    holdings,
    positionSource: isConsistent ? (isRead ? 'read' : isStreamed ? 'stream' : undefined) : undefined,
    positionFailure: failure,
    holdsOtherMarginMode,
    hasBuiltinPrices: market.setPrice !== undefined,
    alarmPrice: parts.schedule.alarmPrice(keeper.state.position?.id),
    instrument: listed && { ...listed, settleCurrency, ...refusedSizeOf(keeper, attempts) },
    contract: keeper.record.contract,
    quote: attempts.answers.quote,
    balance: money && {
      available: spendable(money, name, bot.marginMode),
      equity: money.equity,
      isExact: balance.isExact(settleCurrency),
    },
    coins: attempts.hasRead('coins') ? balance.of(name.baseCurrency) : undefined,
    leverage: parts.leverages.known(name.id, bot.marginMode),
    leverageSharedWith: name.term === 'dated' ? leverageSharer(parts) : null,
    otherInstruments: !spansInstruments(bot)
      ? NO_OTHER_INSTRUMENTS
      : attempts.hasRead('other_instruments')
        ? otherInstruments(parts)
        : undefined,
    isPaused: parts.pausedBots.has(bot.name) || attempts.answers.isPaused === true,
  };
}

function refusedSizeOf({ record, state }: Lane['keeper'], attempts: TaskAttempts): Pick<Instrument, 'refusedSize'> {
  const stop = record.refusedStop?.positionId === state.position?.id ? record.refusedStop : undefined;
  const size = attempts.tooLargeSize ?? stop?.size;
  return size ? { refusedSize: size } : {};
}

function leverageSharer(parts: OtherParts & Pick<Lane, 'positions' | 'leverages'>): string | null {
  const { name, bot, positions, leverages, siblings } = parts;
  const lanes = siblings.onAccount();
  const setFor = leverages.lastSetFor(name.id, bot.marginMode);
  const inUse = [
    ...positions.held(),
    ...lanes.flatMap(({ orders }) => openOrders(orders.all)),
    // An entry that has set the leverage, and is about to send its order.
    ...lanes
      .filter((lane) => lane.name.id === setFor?.instrument && lane.executions.queue[0]?.alertId === setFor.alertId)
      .map(({ keeper }) => keeper.record),
  ];
  return sharerOf(name.id, bot.marginMode, inUse);
}

function otherInstruments({ bot, name, siblings, exchange }: OtherParts): OtherInstruments {
  const others = siblings
    .lanes()
    .filter(({ keeper, orders }) => keeper.state.position !== null || orders.size > 0)
    .map(({ name: { id }, keeper, holdings, orders }) => {
      const recorded = recordedPosition(keeper.state);
      const position = recorded && { ...recorded, leverage: holdings.view().holdings.own?.leverage ?? null };
      return { instrument: exchange.market.knownInstrument(id), position, orders: orders.all };
    });
  const totals = siblings
    .keepers()
    .filter(
      ({ key, state }) =>
        state.totals.day !== null && instrumentName(key.instrument).settleCurrency === name.settleCurrency,
    )
    .map(({ state }) => state.totals);
  return otherInstrumentsOf(bot, others, totals, exchange.market.now());
}
