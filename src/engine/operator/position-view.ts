import type { AccountFigures, PositionView, StopView } from '../../domain/bridge.js';
import { Decimal, type DecimalText, decimal, ONE, stored } from '../../domain/decimal.js';
import { type Instrument, instrumentName, sizeUnitOf } from '../../domain/instrument.js';
import type { Order } from '../../domain/order.js';
import { orderViews } from '../../domain/order-view.js';
import type { OpenPosition, PositionRecord } from '../../domain/position-record.js';
import type { Side } from '../../domain/signal.js';
import { gain, measured, money, type Units } from '../../position/arithmetic.js';
import { type Held, unitsKnown } from '../../position/record.js';

export interface PositionGround {
  /** Every open order, of any bot. */
  orders: readonly Order[];
  /** Null while no price can be had. */
  last: Decimal | null;
  instrument: Instrument | null;
  figures: AccountFigures | undefined;
}

export function reportedFigures(
  figures: AccountFigures | undefined,
  { instrument, marginMode }: Pick<PositionRecord, 'instrument' | 'marginMode'>,
  side: Side,
): AccountFigures['positions'][number] | undefined {
  return figures?.positions.find(
    (each) => each.instrument === instrument && each.marginMode === marginMode && each.side === side,
  );
}

export function positionView({ key, position, stored: { record } }: Held, ground: PositionGround): PositionView {
  const { bot, mode, marginMode } = key;
  const { last, figures } = ground;
  const { id, side } = position;
  const [size, entryPrice] = [decimal(position.size), decimal(stored(decimal(position.entryPrice)))];
  const name = instrumentName(key.instrument);
  const units = unitsKnown(record, ground.instrument);
  const profitAt = (price: Decimal | null, part: Decimal = size): DecimalText | null =>
    amount(price && gain(units, side, part, entryPrice, price));
  const stops = ground.orders
    .filter((order) => order.state === 'live' && order.bot === bot && order.mode === mode)
    .filter((order) => order.trigger && order.instrument === name.id)
    .flatMap((order) => stopViews(order, position, ground, profitAt));
  // Once a stop-loss or a trailing stop has fired, the whole position is closed, however the stops divide it.
  const limits = stops.flatMap(({ purpose, triggerPrice }) => (purpose !== 'take_profit' && triggerPrice) || []);
  const nearest = limits.length === 0 ? null : side === 'long' ? Decimal.max(...limits) : Decimal.min(...limits);
  const reported = reportedFigures(figures, key, side);
  const leverage = reported?.leverage ?? null;
  return {
    id,
    bot,
    mode,
    instrument: name.id,
    marginMode,
    side,
    size: position.size,
    sizeUnit: sizeUnitOf(name),
    coins: measured(units, size, last ?? entryPrice).coins,
    notional: last && measured(units, size, last).notional,
    entryPrice: entryPrice.toFixed(),
    openedAt: new Date(position.openedAt).toISOString(),
    lastPrice: last?.toFixed() ?? null,
    openProfit: profitAt(last),
    profitAtStop: profitAt(nearest),
    currency: position.currency ?? name.settleCurrency,
    leverage,
    margin: reported?.margin ?? amount(leverage === null ? null : marginAt(units, size, entryPrice, leverage)),
    liquidationPrice: reported?.liquidationPrice ?? null,
    stops,
  };
}

function amount(value: Decimal | null): DecimalText | null {
  return value && money(value);
}

/** Stands in between a fill and the exchange's next report of the position. */
function marginAt(units: Units, size: Decimal, price: Decimal, leverage: DecimalText): Decimal | null {
  const value = measured(units, size, price)[units.kind === 'inverse' ? 'coins' : 'notional'];
  return value === null ? null : decimal(value).div(leverage);
}

function stopViews(
  stop: Order,
  position: OpenPosition,
  ground: PositionGround,
  profitAt: (price: Decimal | null, size: Decimal) => DecimalText | null,
): StopView[] {
  const { last } = ground;
  const trailingPercent = stop.trigger?.kind === 'trailing' ? stop.trigger.percent : null;
  return orderViews(stop).map((view) => {
    const at = trailingPercent ? trailingPrice(stop, position, ground) : view.price ? decimal(view.price) : null;
    return {
      ...view,
      triggerPrice: at && stored(at),
      distancePercent: at && last && at.minus(last).abs().div(last).times(100).toDecimalPlaces(4).toFixed(),
      profit: profitAt(at, decimal(view.size)),
      trailingPercent,
    };
  });
}

/**
 * Where a trailing stop would fire, or null while it waits for its activation price. The exchange's figure is some
 * seconds old, and the stop is never further from the last price, or from its activation price, than it trails by.
 */
function trailingPrice(
  { trigger, clientOrderId }: Order,
  { side, isTrailingActive }: OpenPosition,
  { last, figures }: PositionGround,
): Decimal | null {
  if (trigger?.kind !== 'trailing') return null;
  const reported = figures?.trailingStops.find((each) => each.clientOrderId === clientOrderId)?.price;
  if (!reported && !isTrailingActive && trigger.activationPrice !== null) return null;
  const factor = ONE.plus(decimal(trigger.percent).div(side === 'long' ? -100 : 100));
  const known = [reported, last?.times(factor), trigger.activationPrice && factor.times(trigger.activationPrice)];
  const prices = known.flatMap((price) => price || []);
  return prices.length === 0 ? null : side === 'long' ? Decimal.max(...prices) : Decimal.min(...prices);
}
