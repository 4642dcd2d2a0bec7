import type { AccountReport, BotStatus, OtherPosition, PositionView, RestingOrderView } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import { decimal, stored } from '../../domain/decimal.js';
import { instrumentName, profitOf, sizeUnitOf } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { orderViews } from '../../domain/order-view.js';
import type { StoredPosition } from '../../domain/position-record.js';
import type { Bot } from '../../domain/settings.js';
import { currencyOf, type Held, stateOf } from '../../position/record.js';
import { profitsOf } from '../../position/totals.js';
import { within } from '../wakeup.js';

/** A position is shown without its open profit rather than keep the user waiting for a price. */
const PRICE_WAIT_MS = 1000;

export function otherPositionsOf(name: string, accounts: readonly AccountReport[]): OtherPosition[] {
  return accounts
    .flatMap(({ otherPositions = [] }) => otherPositions)
    .flatMap(({ bot, ...position }) => (bot === name ? position : []));
}

export function botStatus(
  bot: Bot,
  paused: boolean,
  records: readonly StoredPosition[],
  now: number,
): Omit<BotStatus, 'otherPositions'> {
  const { name, account, instruments, investment } = bot;
  const booked = records
    .filter(({ record }) => record.bot === name && record.account === account.name && record.mode === account.mode)
    .map((each) => {
      const state = stateOf(each);
      return { currency: currencyOf(state, instrumentName(each.record.instrument)), ...state.totals };
    })
    .filter(({ day }) => day !== null);
  const profits = [...new Set(booked.map(({ currency }) => currency))].map((currency) => {
    const { total, today } = profitsOf(
      booked.filter((each) => each.currency === currency),
      now,
    );
    return { currency, total: stored(total), today: stored(today) };
  });
  return {
    name,
    account: account.name,
    paused,
    mode: account.mode,
    instruments,
    investment: investment.toString(),
    profits,
  };
}

export async function positionView(
  { key, position }: Held,
  orders: readonly Order[],
  market: Market,
  clock: Clock,
): Promise<PositionView> {
  const { bot, mode } = key;
  const { side, size } = position;
  const entryPrice = stored(decimal(position.entryPrice));
  const name = instrumentName(key.instrument);
  const quote = await within(clock, PRICE_WAIT_MS, market.quote(name.id));
  const last = quote?.ok ? quote.value.last : null;
  const instrument = market.knownInstrument(name.id);
  const stops = orders.filter(
    (order) =>
      order.trigger &&
      order.state === 'live' &&
      order.bot === bot &&
      order.mode === mode &&
      order.instrument === name.id,
  );
  return {
    bot,
    mode,
    instrument: name.id,
    side,
    size,
    sizeUnit: sizeUnitOf(name),
    entryPrice,
    openedAt: new Date(position.openedAt).toISOString(),
    lastPrice: last?.toFixed() ?? null,
    openProfit: last && instrument && stored(profitOf(instrument, side, decimal(size), decimal(entryPrice), last)),
    currency: position.currency ?? name.settleCurrency,
    stops: stops.flatMap(orderViews),
  };
}

export function restingOrderViews(orders: readonly Order[]): RestingOrderView[] {
  return orders
    .filter((order) => order.type === 'limit' && isOrderOpen(order))
    .flatMap((order) => {
      const { bot, mode, instrument, alertId } = order;
      return orderViews(order).map((view) => ({
        ...view,
        bot,
        mode,
        instrument,
        alertId,
        placedAt: new Date(order.createdAt).toISOString(),
      }));
    });
}
