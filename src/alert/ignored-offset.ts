import { decimal } from '../domain/decimal.js';
import type { Warning } from '../domain/reason.js';
import type { Bot } from '../domain/settings.js';
import type { Signal } from '../domain/signal.js';
import type { Echo } from './echo.js';
import { type Fields, textOf } from './fields.js';
import { explainField } from './messages.js';

/** An unused offset is not validated, so this also takes one that is badly spelled, such as "0,5" or "0.5%". */
const ABOVE_ZERO = /^\??[\s0.,]*[1-9]/;

/** An offset shows that a limit order was wanted, unless the alert or the bot asks for a market order outright. */
export function warnOfIgnoredOffset(fields: Fields, signal: Signal, bot: Bot, echo: Echo): Warning | null {
  const warning = (message: string): Warning => ({ code: 'offset_ignored', message });
  const action = textOf(fields, 'action');
  const isClosingEntry = signal.format === 'strategy' && action !== signal.action;
  if (isClosingEntry && (bot.orderType ?? textOf(fields, 'orderType') ?? 'market') !== 'market') {
    return warning(
      `this ${action} reduces or closes the strategy's position, so it goes at market whatever orderType says. For a limit exit, send EXIT_LONG or EXIT_SHORT`,
    );
  }

  if (fields.has('orderType')) return null;
  const offset = fields.get('orderPriceOffset')?.clean;
  const hasOffset = typeof offset === 'string' && ABOVE_ZERO.test(offset);

  if (signal.format === 'strategy') {
    const advice = 'a strategy alert always trades at market, so leave it out';
    return hasOffset ? warning(explainField('orderPriceOffset', fields, echo, advice)) : null;
  }
  if (bot.orderType !== null) return null;
  const advice = 'with no orderType the order goes at market. For a limit order, add "orderType": "limit" to the alert';
  if (hasOffset) return warning(explainField('orderPriceOffset', fields, echo, advice));
  if (bot.orderPriceOffset === null || decimal(bot.orderPriceOffset).isZero()) return null;
  return warning(`the bot's orderPriceOffset is ${bot.orderPriceOffset}: ${advice}, or set orderType on the bot`);
}
