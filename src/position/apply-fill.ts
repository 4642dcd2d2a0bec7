import { Decimal, decimal, ZERO } from '../domain/decimal.js';
import type { Leg } from '../domain/exchange.js';
import type { FillSource } from '../domain/fact.js';
import type { OrderSide } from '../domain/order.js';
import type { OpenPosition, PositionState } from '../domain/position-record.js';
import { opposite, type Side } from '../domain/signal.js';
import { isDust, splitFee, type Units } from './arithmetic.js';
import { type Change, type Closing, ended, withoutMoney } from './change.js';
import { charged, enlarged, opened, reduced } from './open-position.js';

/** What an order has traded that the record does not have yet. */
export interface NewFill {
  /** The id of a position that it opens. */
  positionId: string;
  at: number;
  leg: Leg;
  side: OrderSide;
  size: Decimal;
  price: Decimal;
  fee: Decimal;
  feeCurrency: string | null;
  reportedProfit: Decimal;
  source: FillSource;
}

/** The one way in which a fill changes a record: it may take a position over, close some of it, and open or add. */
export function applyFill(before: PositionState, fill: NewFill, units: Units): Change {
  const { source, leg, price } = fill;
  const toward: Side = fill.side === 'buy' ? 'long' : 'short';
  const closings: Closing[] = [];
  let state = before;
  const end = (position: OpenPosition, how: Pick<Closing, 'closedBy' | 'isLeftOpen'>): void => {
    const closing = { position, ...how, closedAt: fill.at, alertId: source.alertId, isEstimate: false };
    closings.push(closing);
    state = ended(state, closing);
  };

  if (state.position && !isOnLeg(state.position, leg) && source.by === 'entry') {
    // A record holds one side, so what is left of the other, in long/short mode, is the user's from here on.
    const { position } = state;
    end(position, { closedBy: 'manual', isLeftOpen: true });
    state = { ...state, userSizes: { ...state.userSizes, [position.side]: position.size } };
  }
  if (!state.position && (source.by === 'entry' || source.by === 'exit')) state = takeOver(state, fill, toward);

  const held = state.position && isOnLeg(state.position, leg) ? state.position : null;
  if (!held && source.by === 'outside') return withoutMoney(withUserFill(state, leg, toward, fill.size));

  const { fee, coinsPaid } = splitFee(units, fill);
  const closedSize = held && held.side !== toward ? Decimal.min(fill.size, held.size) : ZERO;
  const rest = fill.size.minus(closedSize).minus(coinsPaid);
  const opens = rest.gt(0) && (source.by === 'entry' || held?.side === toward);
  // An order that crosses to the other side shares its fee with the trade that it opens, which may be the user's.
  const isFlipByHand = !opens && rest.gt(0) && source.by === 'outside';
  const closingFee = opens || isFlipByHand ? fee.times(closedSize).div(fill.size) : fee;
  let profit = ZERO;

  if (held && closedSize.gt(0)) {
    const reduction = reduced(units, charged(held, closingFee), { size: closedSize, price }, fill.reportedProfit);
    profit = reduction.profit;
    if (isDust(units, decimal(reduction.position.size))) end(reduction.position, { closedBy: source.closer });
    else state = { ...state, position: reduction.position };
  }
  if (opens) {
    const identity = { id: fill.positionId, side: toward, leg, openedAt: fill.at, openedByStamp: source.stampedAt };
    const lot = { size: rest, price };
    const position = state.position
      ? enlarged(units, state.position, lot)
      : opened({ ...identity, ...paidIn(source) }, lot);
    state = { ...state, position: charged(position, fee.minus(closingFee)) };
  } else if (rest.gt(0) && source.by !== 'exit' && units.kind !== 'spot') {
    state = withUserFill(state, leg, toward, rest, source.by === 'stop');
  }
  return { state, money: { lot: { size: fill.size, price }, profit, fee: isFlipByHand ? closingFee : fee }, closings };
}

function paidIn({ currency }: FillSource): Pick<OpenPosition, 'currency'> {
  return currency ? { currency } : {};
}

function isOnLeg(position: OpenPosition, leg: Leg): boolean {
  return leg === 'net' || leg === position.side;
}

/** What the user held enters at the price of this fill, so that its profit or loss until now stays the user's. */
function takeOver(state: PositionState, fill: NewFill, toward: Side): PositionState {
  const sides: Side[] = fill.leg === 'net' ? ['long', 'short'] : [fill.leg];
  const side = sides.find((each) => decimal(state.userSizes[each]).gt(0));
  if (!side) return state;
  const identity = {
    id: side === toward ? fill.positionId : `${fill.positionId}-${side}`,
    side,
    leg: fill.leg,
    openedAt: fill.at,
    openedByStamp: null,
    ...paidIn(fill.source),
  };
  const position = opened(identity, { size: decimal(state.userSizes[side]), price: fill.price });
  return { ...state, position, userSizes: { ...state.userSizes, [side]: '0' } };
}

function withUserFill(
  state: PositionState,
  leg: Leg,
  toward: Side,
  size: Decimal,
  isReduceOnly = false,
): PositionState {
  const other = opposite(toward);
  const closed = leg === toward ? ZERO : Decimal.min(size, state.userSizes[other]);
  const added = leg === other || isReduceOnly ? ZERO : size.minus(closed);
  const userSizes = { ...state.userSizes };
  userSizes[other] = decimal(userSizes[other]).minus(closed).toFixed();
  userSizes[toward] = added.plus(userSizes[toward]).toFixed();
  return { ...state, userSizes };
}
