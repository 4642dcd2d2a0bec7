import type { Decimal } from '../../domain/decimal.js';
import { leverageKey } from '../../domain/instrument.js';
import type { Bot, MarginMode } from '../../domain/settings.js';
import { type Ending, rejection } from '../plan.js';

/** Another instrument in use whose leverage would change with this one's. */
export function sharerOf(
  id: string,
  marginMode: MarginMode,
  inUse: readonly { instrument: string; marginMode: MarginMode }[],
): string | null {
  const key = leverageKey(id, marginMode);
  const sharer = inUse.find((each) => each.instrument !== id && leverageKey(each.instrument, each.marginMode) === key);
  return sharer?.instrument ?? null;
}

export function sharedLeverageRejection(bot: Bot, id: string, sharer: string, leverage: Decimal | null): Ending {
  const message = `${id} shares its cross leverage${leverage ? ` of ${leverage}x` : ''} with ${sharer}, which is in use, so it is not changed to ${bot.leverage}x: give the bot the same leverage, or marginMode isolated`;
  return rejection({ code: 'leverage_not_set', message });
}
