import type { AccountReport, OtherPosition } from '../../domain/bridge.js';
import { botTrades } from '../../domain/settings.js';
import type { Lane } from '../lane/lane.js';
import { isUnsettled } from '../orders/settling.js';
import type { Positions } from './positions.js';
import type { AccountSession } from './session.js';

type LanesOn = (instrument: string) => Pick<Lane, 'bot' | 'holdings' | 'orders'>[];

/** The account's positions in derivatives that no bot holds, as they were last reported. */
export function unheldPositions(positions: Positions, lanesOn: LanesOn): OtherPosition[] {
  return positions.held().flatMap(({ instrument, marginMode, signedSize }) => {
    const side = signedSize.isNeg() ? 'short' : 'long';
    const lane = lanesOn(instrument).find(({ bot }) => bot.marginMode === marginMode);
    // A position can be reported before the bot's own order that opened it.
    if (lane?.orders.all.some(isUnsettled)) return [];
    const size = lane ? lane.holdings.view().holdings.users.find((each) => each.side === side)?.size : signedSize.abs();
    return size ? { instrument, marginMode, side, size: size.toFixed(), sizeUnit: 'contracts' } : [];
  });
}

/** Those on the instruments of each bot. */
export function otherPositions({
  bots,
  positions,
  lanes,
}: Pick<AccountSession, 'bots' | 'positions' | 'lanes'>): NonNullable<AccountReport['otherPositions']> {
  return unheldPositions(positions, (instrument) => lanes.onInstrument(instrument)).flatMap((position) =>
    bots.filter((bot) => botTrades(bot, position.instrument)).map(({ name }) => ({ ...position, bot: name })),
  );
}
