import { decimal, ZERO } from '../domain/decimal.js';
import type { AdjustmentFact, Fact, PaymentFact, StopFact } from '../domain/fact.js';
import type { OpenPosition, PositionState } from '../domain/position-record.js';
import { isDust, type Units } from './arithmetic.js';
import { type Change, type Closing, EMPTY_STATE, ended, withMoney, withoutMoney } from './change.js';
import { charged, enlarged, openProfit, reduced } from './open-position.js';
import { rescaled } from './rescale.js';
import type { TradedFact } from './sequence.js';

/** What any fact but a fill does to a record. */
export function applyFact(state: PositionState, fact: Exclude<Fact, TradedFact>, units: Units): Change {
  const { position } = state;
  switch (fact.kind) {
    case 'funding':
    case 'settlement':
    case 'penalty':
      return position && isPaidOn(position, fact) ? applyPayment(state, position, fact, units) : withoutMoney(state);
    case 'takeover': {
      const userSizes = position ? { ...fact.held, [position.side]: '0' } : fact.held;
      return withoutMoney({ ...state, userSizes });
    }
    case 'adjustment':
      return position?.side === fact.side ? applyAdjustment(state, position, fact, units) : withoutMoney(state);
    case 'rescale':
      return withoutMoney({ ...state, position: position && rescaled(position, fact) });
    case 'stop_fired':
    case 'stop_activated':
    case 'stop_moved':
      return withoutMoney(
        position && isOfPosition(position, fact) ? { ...state, position: afterStop(position, fact) } : state,
      );
    case 'pot_reset':
      return withoutMoney({ ...state, totals: { ...state.totals, potProfit: '0' } });
    case 'abandoned':
      return withoutMoney({ ...state, position: null, userSizes: EMPTY_STATE.userSizes });
  }
}

function isOfPosition({ id, openedAt }: OpenPosition, { positionId, heldAt }: StopFact): boolean {
  return id === positionId || (heldAt !== undefined && openedAt < heldAt);
}

/** A bill does not name its side, so in long/short mode its size tells the bot's from the user's. */
function isPaidOn(position: OpenPosition, { kind, size }: PaymentFact): boolean {
  return position.leg === 'net' || kind === 'penalty' || size === null || decimal(size).eq(position.size);
}

function applyPayment(state: PositionState, position: OpenPosition, fact: PaymentFact, units: Units): Change {
  const amount = decimal(fact.amount);
  switch (fact.kind) {
    case 'funding': {
      const funding = decimal(position.funding).minus(amount).toFixed();
      return withMoney({ ...state, position: { ...position, funding } }, amount);
    }
    case 'penalty':
      return withMoney({ ...state, position: charged(position, amount.neg()) }, ZERO, amount.neg());
    case 'settlement': {
      // The exchange's amount would include what a position had gained before the bot took it over.
      const due = fact.price === null ? null : openProfit(units, position, decimal(fact.price));
      const profit = due?.minus(position.settledProfit) ?? amount;
      const grossProfit = profit.plus(position.grossProfit).toFixed();
      const settledProfit = profit.plus(position.settledProfit).toFixed();
      return withMoney({ ...state, position: { ...position, grossProfit, settledProfit } }, profit);
    }
  }
}

function applyAdjustment(state: PositionState, position: OpenPosition, fact: AdjustmentFact, units: Units): Change {
  const growth = decimal(fact.size).minus(position.size);
  if (growth.isZero()) return withoutMoney(state);
  const lot = { size: growth.abs(), price: decimal(fact.price ?? position.entryPrice) };
  if (growth.gt(0)) {
    const after = { ...state, position: enlarged(units, position, lot) };
    return { state: after, money: { lot, profit: ZERO, fee: ZERO }, closings: [] };
  }
  const { position: left, profit } = reduced(units, position, lot);
  const money = { lot, profit, fee: ZERO };
  if (!isDust(units, decimal(left.size))) return { state: { ...state, position: left }, money, closings: [] };
  const closedBy = position.firedStop ?? 'manual';
  const closing: Closing = { position: left, closedBy, closedAt: fact.at, alertId: null, isEstimate: true };
  return { state: ended(state, closing), money, closings: [closing] };
}

function afterStop(position: OpenPosition, fact: StopFact): OpenPosition {
  switch (fact.kind) {
    case 'stop_fired':
      return { ...position, firedStop: position.firedStop ?? fact.purpose };
    case 'stop_activated':
      return { ...position, isTrailingActive: true };
    case 'stop_moved':
      return {
        ...position,
        movedStopLossPrice: fact.stopLossPrice ?? position.movedStopLossPrice,
        movedTakeProfitPrice: fact.takeProfitPrice ?? position.movedTakeProfitPrice,
      };
  }
}
