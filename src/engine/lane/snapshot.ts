import { instrumentName } from '../../domain/instrument.js';
import { NO_OTHER_INSTRUMENTS, otherInstrumentsOf, spansInstruments } from '../../planning/sizing/funds.js';
import type { OtherInstruments, Snapshot, Task } from '../../planning/snapshot.js';
import { recordedPosition } from '../../position/explain.js';
import { isTraded } from '../../position/sequence.js';
import type { TaskAttempts } from './attempts.js';
import type { Lane } from './lane.js';

type OtherParts = Pick<Lane, 'bot' | 'name' | 'siblings' | 'exchange'>;
export type SnapshotParts = OtherParts &
  Pick<
    Lane,
    'keeper' | 'holdings' | 'orders' | 'executions' | 'schedule' | 'link' | 'balance' | 'leverages' | 'pausedBots'
  >;

/** What is known at this moment, from the caches and from what has been read for the task. It waits for nothing. */
export function snapshotOf(parts: SnapshotParts, task: Task, attempts: TaskAttempts): Snapshot {
  const { bot, name, keeper, orders, balance, exchange } = parts;
  const { market } = exchange;
  const { holdings, isConsistent, isStreamed, holdsOtherMarginMode } = parts.holdings.view();
  const isRead = attempts.hasRead('position', 'recent_position', 'position_again');
  // One that is cached as suspended is asked for again, as it may have opened since.
  const cached = market.knownInstrument(name.id);
  const hasBalance = balance.isCurrent || attempts.hasRead('balance', 'balance_again', 'exact_balance');
  return {
    now: market.now(),
    bot,
    name,
    task,
    attempts,
    state: keeper.state,
    memory: keeper.record.memory,
    orders: orders.all,
    restingStamps: parts.executions.restingStamps,
    lastFillAt: keeper.folded.steps.findLast(({ fact }) => isTraded(fact))?.fact.at ?? 0,
    lastCancelAt: orders.lastCancelAt,
    outage: parts.link.outage,
    holdings,
    positionSource: isConsistent ? (isRead ? 'read' : isStreamed ? 'stream' : undefined) : undefined,
    holdsOtherMarginMode,
    hasBuiltinPrices: market.setPrice !== undefined,
    alarmPrice: parts.schedule.alarmPrice(keeper.state.position?.id),
    instrument: cached && cached.state !== 'suspended' ? cached : attempts.answers.instrument,
    quote: attempts.answers.quote,
    balance: hasBalance
      ? { ...balance.of(name.settleCurrency), isExact: balance.isExact(name.settleCurrency) }
      : undefined,
    coins: attempts.hasRead('coins') ? balance.of(name.baseCurrency) : undefined,
    leverage: parts.leverages.known(name.id, bot.marginMode),
    otherInstruments: !spansInstruments(bot)
      ? NO_OTHER_INSTRUMENTS
      : attempts.hasRead('other_instruments')
        ? otherInstruments(parts)
        : undefined,
    isPaused: parts.pausedBots.has(bot.name) || attempts.answers.isPaused === true,
  };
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
