import type { Target } from '../../alert/reader.js';
import type { CheckedExecution, CheckedOrder } from '../../domain/bridge.js';
import { type Decimal, decimal, ONE, sum, ZERO } from '../../domain/decimal.js';
import {
  averagePrice,
  type Instrument,
  notional,
  profitOf,
  type Quote,
  settleValue,
  sizeUnitOf,
} from '../../domain/instrument.js';
import { positionSideOf } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import { moveOf, opposite, type Signal } from '../../domain/signal.js';
import { arrive, outOfStep, sidesEndedBy } from '../../planning/arrival.js';
import { planClose, positionToClose } from '../../planning/close.js';
import { entryBlock, instrumentBlock, planEntry, unlisted } from '../../planning/entry.js';
import { type Funds, marginOf, TAKER_FEE } from '../../planning/entry-size.js';
import { marketSlice, type Position, type Trading } from '../../planning/plan.js';
import { wantedStops } from '../../planning/protection.js';
import type { Exposure } from '../../planning/risk.js';
import type { AccountSession } from '../account/session.js';
import { coinsLeft } from '../lane/closing.js';
import { createLane, executionOf, type Lane, openOrders } from '../lane/lane.js';
import { isSideHeld } from '../lane/opening.js';
import { readPosition } from '../lane/position.js';
import { exposureOf, fundsOf } from '../lane/stake.js';

/** More orders than this for one signal are not listed one by one. */
const MAX_SLICES = 100;
/** OKX's base-tier taker fee on spot. The account's own is known only from a fill. */
const SPOT_FEE = decimal('0.001');

interface Stake {
  funds: Funds;
  exposure: Exposure;
}

/** Plans a signal as the engine would at this moment, with the same functions, but changes nothing. */
export async function checkTarget(session: AccountSession, target: Target): Promise<CheckedExecution> {
  const { bot, instrument, warnings } = target;
  const checked: CheckedExecution = {
    bot: bot.name,
    mode: bot.account.mode,
    instrument,
    reason: null,
    warnings: [...warnings],
    orders: [],
    stops: [],
    workings: [],
  };
  const reason =
    session.connectFailure ??
    (await rehearse(session.lanes.get(instrument) ?? createLane(session, bot, instrument), target, checked));
  return { ...checked, reason: reason && { code: reason.code, message: reason.message } };
}

async function rehearse(lane: Lane, { signal }: Target, checked: CheckedExecution): Promise<Reason | null> {
  const { session, bot, book } = lane;
  const { market } = session.exchange;
  const move = moveOf(signal);
  const mayHaveReopened = market.knownInstrument(lane.instrument.id)?.state === 'suspended';
  const listed = await market.instrument(lane.instrument.id, mayHaveReopened);
  if (!listed.ok) return listed.failure;
  const instrument = listed.value;
  if (!instrument) return unlisted(lane.instrument.id, market.now()).reason;
  const [read, quoted, balance] = await Promise.all([
    readPosition(lane, move.kind === 'enter' ? opposite(move.side) : move.side),
    market.quote(instrument.id),
    session.balance.isCurrent ? null : session.balance.refresh(),
  ]);
  if (!read.ok) return read.failure;
  if (!quoted.ok) return quoted.failure;
  if (balance && !balance.ok) return balance.failure;

  const price = market.setPrice && signal.price ? decimal(signal.price) : null;
  const quote = price ? { bid: price, ask: price, last: price } : quoted.value;
  const arrival = arrive(signal, bot, book, instrument);
  const surprise = outOfStep(signal, read.value?.side ?? 'flat');
  checked.warnings.push(...arrival.warnings, ...(surprise ? [surprise] : []));
  let position = read.value;
  let stake = afterWithdrawals(lane, signal, instrument, position);

  const target = positionToClose(signal, book, position);
  if (target && 'kind' in target) return target.reason;
  if (target) {
    const plan = planClose(signal, bot, { instrument, position: target, quote });
    if (plan.kind === 'end') return plan.reason;
    list(checked, plan, instrument, quote.last);
    const left = target.size.minus(plan.order.size);
    position = move.kind !== 'enter' && left.gte(instrument.minSize) ? { ...target, size: left } : null;
    stake = afterClose(lane, stake, instrument, target, quote);
  }
  if (move.kind === 'enter') {
    const state = {
      book,
      isHeld: isSideHeld(lane, { signal }, position),
      isPaused: session.pausedBots.has(bot.name),
      now: market.now(),
    };
    const plan =
      entryBlock(signal, bot, state) ??
      instrumentBlock(bot, instrument, state.now) ??
      planEntry(signal, bot, { sizing: arrival.entrySizing }, { instrument, quote, ...stake });
    if (plan.kind === 'end') return plan.reason;
    if (arrival.entryWorking) checked.workings.push(arrival.entryWorking);
    list(checked, plan, instrument, quote.last);
    const kept = instrument.kind === 'spot' ? ONE.minus(SPOT_FEE) : ONE;
    const added = { size: plan.order.size.times(kept), price: plan.order.price ?? quote.last };
    const entryPrice = position
      ? averagePrice(instrument.kind, { size: position.size, price: position.entryPrice }, added)
      : added.price;
    position = { side: move.side, size: added.size.plus(position?.size ?? 0), entryPrice };
  }
  if (position) listStops(checked, lane, instrument, position);
  return null;
}

/** The engine first cancels the resting entries that the signal ends, which frees their money and their room. */
function afterWithdrawals(lane: Lane, signal: Signal, instrument: Instrument, position: Position | null): Stake {
  const lots = openOrders(lane).flatMap((order) => {
    const isLater = (executionOf(lane, order)?.signal.stampedAt ?? 0) > signal.stampedAt;
    if (order.plannedPrice === null || isLater || !sidesEndedBy(signal).includes(positionSideOf(order))) return [];
    return [{ size: decimal(order.size).minus(order.filledSize), price: decimal(order.plannedPrice) }];
  });
  const freed = sum(lots.map(({ size, price }) => marginOf(instrument, size, price, lane.bot.leverage)));
  const withdrawn = sum(lots.map(({ size, price }) => notional(instrument, size, price)));
  const funds = fundsOf(lane, position);
  const exposure = exposureOf(lane, position);
  return {
    funds: { ...funds, available: funds.available.plus(freed), pot: funds.pot?.plus(freed) ?? null },
    exposure: { ...exposure, pendingNotional: exposure.pendingNotional.minus(withdrawn) },
  };
}

function afterClose(lane: Lane, stake: Stake, instrument: Instrument, position: Position, quote: Quote): Stake {
  const { funds, exposure } = stake;
  const { side, size, entryPrice } = position;
  const price = side === 'long' ? quote.bid : quote.ask;
  const fee = settleValue(instrument, size, price).times(TAKER_FEE);
  const freed = marginOf(instrument, size, entryPrice, lane.bot.leverage).minus(fee);
  const profit = profitOf(instrument, side, size, entryPrice, price);
  // In cross margin, open profit is in the available balance already.
  const available = funds.available.plus(freed).plus(lane.bot.marginMode === 'cross' ? 0 : profit);
  return {
    funds: { ...funds, available, pot: funds.pot?.plus(freed).plus(profit) ?? null },
    exposure: { ...exposure, positionSize: ZERO, dayProfit: exposure.dayProfit.plus(profit).minus(fee) },
  };
}

function list(checked: CheckedExecution, { order, workings }: Trading, instrument: Instrument, last: Decimal): void {
  checked.workings.push(...workings);
  const { purpose, side, type, reduceOnly } = order;
  const price = type === 'limit' ? (order.price?.toFixed() ?? null) : null;
  for (let rest = order.size, count = 1; rest.gt(0); count++) {
    const size = type === 'market' && count < MAX_SLICES ? marketSlice(instrument, rest, last) : rest;
    checked.orders.push({
      purpose,
      side,
      type,
      size: size.toFixed(),
      sizeUnit: sizeUnitOf(instrument),
      price,
      reduceOnly,
    });
    rest = rest.minus(size);
  }
}

function listStops(checked: CheckedExecution, lane: Lane, instrument: Instrument, position: Position): void {
  // Resting exits that claim more than is left are withdrawn, and then claim nothing.
  const unclaimed = instrument.kind === 'spot' ? coinsLeft(lane, position) : position.size;
  const covered = unclaimed.isNegative() ? position : { ...position, size: unclaimed };
  for (const { side, size, trigger } of wantedStops(lane.bot, instrument, covered)) {
    const row = (purpose: CheckedOrder['purpose'], price: string | null): void => {
      checked.stops.push({
        purpose,
        side,
        type: 'market',
        size: size.toFixed(),
        sizeUnit: sizeUnitOf(instrument),
        price,
        reduceOnly: true,
      });
    };
    if (trigger.kind === 'trailing') row('trailing_stop', trigger.activationPrice);
    if (trigger.kind === 'bracket' && trigger.stopLossPrice) row('stop_loss', trigger.stopLossPrice);
    if (trigger.kind === 'bracket' && trigger.takeProfitPrice) row('take_profit', trigger.takeProfitPrice);
  }
}
