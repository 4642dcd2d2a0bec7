import { type Decimal, decimal, sum, ZERO } from '../../domain/decimal.js';
import { type Denomination, type Instrument, notional } from '../../domain/instrument.js';
import type { Order } from '../../domain/order.js';
import { openEntries } from '../../domain/order-lists.js';
import type { Totals } from '../../domain/position-record.js';
import type { Bot } from '../../domain/settings.js';
import type { Position } from '../../position/explain.js';
import { profitsOf } from '../../position/totals.js';
import type { Exposure } from '../controls/risk.js';
import type { Balance, OtherInstruments, Snapshot } from '../snapshot.js';
import { type Funds, marginOf } from './entry-size.js';

/** What a bot has on one instrument. */
export interface Commitment {
  instrument: Denomination | null;
  position: Position | null;
  orders: readonly Order[];
}

export const NO_OTHER_INSTRUMENTS: OtherInstruments = { margin: ZERO, count: 0, potProfit: ZERO, dayProfit: ZERO };

/** Whether an entry depends on the bot's other instruments at all. */
export function spansInstruments({ investment, risk }: Bot): boolean {
  return investment !== 'account' || risk.maxDailyLoss !== null || risk.maxOpenPositions !== null;
}

/** `totals` are those of the other instruments that settle in the same currency. */
export function otherInstrumentsOf(
  bot: Bot,
  others: readonly Commitment[],
  totals: readonly Totals[],
  now: number,
): OtherInstruments {
  const held = others.filter(({ position, orders }) => position !== null || openEntries(orders).length > 0);
  const { pot, today } = profitsOf(totals, now);
  const margin = bot.investment === 'account' ? ZERO : sum(held.map((each) => marginIn(bot, each)));
  return { margin, count: held.length, potProfit: pot, dayProfit: today };
}

/** The money that an entry may use. */
export function fundsOf(
  { bot, state, now }: Pick<Snapshot, 'bot' | 'state' | 'now'>,
  here: Commitment,
  { available, equity }: Balance,
  others: OtherInstruments,
): Funds {
  if (bot.investment === 'account') return { available, equity, pot: null };
  const profit = profitsOf([state.totals], now).pot.plus(others.potProfit);
  return { available, equity, pot: bot.investment.plus(profit).minus(marginIn(bot, here)).minus(others.margin) };
}

export function exposureOf(
  snapshot: Pick<Snapshot, 'state' | 'now'>,
  { instrument, position, orders }: Commitment & { instrument: Instrument },
  others: OtherInstruments,
): Exposure {
  return {
    positionSize: position?.size ?? ZERO,
    pendingNotional: sum(pendingLots(orders).map(({ size, price }) => notional(instrument, size, price))),
    isUsers: position !== null && snapshot.state.position === null,
    otherPositions: others.count,
    dayProfit: dayProfitOf(snapshot, others),
  };
}

export function dayProfitOf({ state, now }: Pick<Snapshot, 'state' | 'now'>, others: OtherInstruments): Decimal {
  return profitsOf([state.totals], now).today.plus(others.dayProfit);
}

function pendingLots(orders: readonly Order[]): { size: Decimal; price: Decimal }[] {
  return openEntries(orders).flatMap(({ size, filledSize, plannedPrice }) =>
    plannedPrice === null ? [] : { size: decimal(size).minus(filledSize), price: decimal(plannedPrice) },
  );
}

/** A position keeps the leverage that it has on the exchange, whatever the setting has become. */
function marginIn(bot: Bot, { instrument, position, orders }: Commitment): Decimal {
  if (!instrument) return ZERO;
  const leverage = position?.leverage ?? bot.leverage;
  const lots = [...pendingLots(orders), ...(position ? [{ size: position.size, price: position.entryPrice }] : [])];
  return sum(lots.map(({ size, price }) => marginOf(instrument, size, price, leverage)));
}
