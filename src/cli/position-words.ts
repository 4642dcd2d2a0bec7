import type { OtherPosition, PositionView, RestingOrderView, StopView } from '../domain/bridge.js';
import { decimal } from '../domain/decimal.js';
import { counted, money, price, quantity, rounded, signedMoney, worth } from '../domain/figures.js';
import type { PositionTotals } from '../domain/position-totals.js';
import { sizeInWords } from '../domain/size-text.js';
import { modeLabel } from './wording.js';

// A service that was started before an upgrade lacks the newer fields, so each of those may be missing here.

export function describeTotals(totals: PositionTotals): string {
  const { mode, count, currency, unpriced, withoutStop } = totals;
  const figures = [
    ...(unpriced < count
      ? [
          `Worth ${worth(totals.worth, totals.worthCurrency)}`,
          `Open profit ${signedMoney(totals.openProfit, currency)}`,
        ]
      : []),
    ...(withoutStop < count ? [`At the stops ${signedMoney(totals.profitAtStops, currency)}`] : []),
    ...(unpriced > 0 ? [`${unpriced} with no price just now`] : []),
    ...(withoutStop > 0 ? [`${withoutStop} with no stop`] : []),
  ];
  return `${modeLabel(mode)}: ${counted(count, 'position')}. ${figures.join('. ')}.`;
}

export function positionLines(position: PositionView): string[] {
  const { bot, instrument, side, lastPrice, openProfit, profitAtStop, currency, leverage, margin } = position;
  const prices = [
    `Entry ${price(position.entryPrice)}`,
    lastPrice && `Last ${price(lastPrice)}`,
    `Open profit ${openProfit ? signedMoney(openProfit, currency) : 'not known, as there is no price just now'}`,
    profitAtStop && `At the stops ${signedMoney(profitAtStop, currency)}`,
  ];
  const terms = [
    leverage && `Leverage ${leverage}x ${position.marginMode}`,
    margin && `Margin ${money(margin, currency)}`,
    position.liquidationPrice && `Liquidation at ${price(position.liquidationPrice)}`,
  ];
  // A large position has several stops at one price.
  const stops = [...new Set(position.stops.map(describeStop))];
  return [
    `${bot}, ${instrument}: ${side} ${sizeInWords(instrument, position)}`,
    ...[prices, terms, stops.length > 0 ? stops : ['No stop']]
      .map((parts): string => parts.filter(Boolean).join('. '))
      .flatMap((line): string[] => (line ? [`  ${line}.`] : [])),
  ];
}

function describeStop({ purpose, price: set, triggerPrice, distancePercent, trailingPercent }: StopView): string {
  const away = distancePercent ? ` (${rounded(distancePercent, 2)}% away)` : '';
  if (purpose !== 'trailing_stop')
    return `${purpose === 'stop_loss' ? 'Stop-loss' : 'Take-profit'}${set ? ` at ${price(set)}` : ''}${away}`;
  const name = `Trailing stop${trailingPercent ? ` of ${trailingPercent}%` : ''}`;
  if (triggerPrice) return `${name}, now at ${price(triggerPrice)}${away}`;
  return set ? `${name}, which starts at ${price(set)}` : name;
}

export function describeRestingOrder(order: RestingOrderView): string {
  const { instrument, purpose, side, filledSize, stopLossPrice, takeProfitPrice } = order;
  return [
    `${purpose} to ${side} ${sizeInWords(instrument, order)} at ${price(order.price ?? '0')}`,
    decimal(filledSize).gt(0) && `${quantity(filledSize, order.sizeUnit)} filled`,
    stopLossPrice && `stop-loss ${price(stopLossPrice)}`,
    takeProfitPrice && `take-profit ${price(takeProfitPrice)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

export function describeOtherPosition(bot: string, position: OtherPosition): string {
  const { instrument, side, marginMode } = position;
  return `Also open on OKX: ${instrument}, ${side} ${sizeInWords(instrument, position)} in ${marginMode} margin. Bot ${bot} does not count it as its own, and neither protects nor closes it.`;
}
