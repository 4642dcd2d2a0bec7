import type { AlertView, ExecutionView } from '../../domain/audit.js';
import { price, quantity } from '../../domain/figures.js';
import { positionSideOf } from '../../domain/order.js';
import { type Outcome, outcomeText } from '../../domain/trade-words.js';
import { signOf } from '../format/amount.js';
import { capitalised } from '../format/wording.js';
import { plainWords } from './plain-words.js';
import { STATUSES } from './statuses.js';

/** What one bot did about an alert: what traded, or else why nothing did. */
export function outcomeOf(alert: AlertView, execution: ExecutionView): string {
  const { reason, status } = execution;
  const told = toldOutcome(alert, execution);
  if (told) return plainWords(outcomeText(execution.instrument, told)).text;
  const parts = [fillsText(execution), reason && plainWords(reason.message).text];
  return parts.filter(Boolean).join(' ') || STATUSES[status].meaning;
}

/** As the log has it, but with each trade's profit as it is now, since a late fee or funding can correct that. */
function toldOutcome({ events }: AlertView, { bot, status, positions }: ExecutionView): Outcome | null {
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
function fillsText({ orders }: ExecutionView): string | null {
  const fills = orders
    .filter(({ purpose, filledSize }) => (purpose === 'entry' || purpose === 'exit') && signOf(filledSize) !== 'zero')
    .map((order) => {
      const [size, side] = [quantity(order.filledSize, order.sizeUnit), positionSideOf(order)];
      const what = order.purpose === 'exit' ? `closed ${size} of the ${side}` : `entered ${side} with ${size}`;
      return order.averagePrice ? `${what} at ${price(order.averagePrice)}` : what;
    });
  return fills.length > 0 ? `${capitalised(fills.join(' and '))}.` : null;
}
