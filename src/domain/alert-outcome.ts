import type { AlertView, ExecutionView } from './audit.js';
import { decimal } from './decimal.js';
import { price, quantity } from './figures.js';
import { positionSideOf } from './order.js';
import { capitalised, type Outcome } from './trade-words.js';

// What one bot traded for an alert, for the console and the commands.

/** As the log has it, but with each trade's profit as it is now, since a late fee or funding can correct that. */
export function toldOutcome({ events }: AlertView, { bot, status, positions }: ExecutionView): Outcome | null {
  const data = events.findLast(
    (event) => event.bot === bot && (event.type === 'execution_ended' || event.type === 'execution_resting'),
  )?.data;
  if (data?.status !== status || !Array.isArray(data.effects)) return null;
  const outcome = data as unknown as Outcome;
  if (outcome.effects.length === 0 && !outcome.resting) return null;
  const effects = outcome.effects.map((effect) => {
    const trade = effect.kind === 'closed' && positions.find((fate) => fate.trade?.id === effect.tradeId)?.trade;
    return trade ? { ...effect, profit: trade.profit } : effect;
  });
  return { ...outcome, effects };
}

/** From the orders alone, for an alert that is still at work or that an older version logged. Those have no coins. */
export function fillsText({ orders }: ExecutionView): string | null {
  const fills = orders
    .filter(({ purpose, filledSize }) => (purpose === 'entry' || purpose === 'exit') && decimal(filledSize).gt(0))
    .map((order) => {
      const [size, side] = [quantity(order.filledSize, order.sizeUnit), positionSideOf(order)];
      const what = order.purpose === 'exit' ? `closed ${size} of the ${side}` : `entered ${side} with ${size}`;
      return order.averagePrice ? `${what} at ${price(order.averagePrice)}` : what;
    });
  return fills.length > 0 ? `${capitalised(fills.join(' and '))}.` : null;
}
