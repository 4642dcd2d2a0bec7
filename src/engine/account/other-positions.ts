import type { AccountReport, OtherPosition } from '../../domain/bridge.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import { type Bot, botTrades } from '../../domain/settings.js';
import { measuresOf } from '../../domain/size-text.js';
import type { Lane } from '../lane/lane.js';
import { isUnsettled } from '../orders/settling.js';
import type { Positions } from './positions.js';

type LanesOn = (instrument: string) => Pick<Lane, 'bot' | 'holdings' | 'orders' | 'keeper'>[];
type Listing = Pick<Market, 'knownInstrument'>;

/** The account's positions in derivatives that no bot holds, as they were last reported. */
export function unheldPositions(positions: Positions, lanesOn: LanesOn, market: Listing): OtherPosition[] {
  return positions.held().flatMap(({ instrument, marginMode, signedSize, entryPrice }) => {
    const side = signedSize.isNeg() ? 'short' : 'long';
    const lane = lanesOn(instrument).find(({ bot }) => bot.marginMode === marginMode);
    // A position can be reported before the bot's own order that opened it.
    if (lane?.orders.all.some(isUnsettled)) return [];
    const size = lane ? lane.holdings.view().holdings.users.find((each) => each.side === side)?.size : signedSize.abs();
    if (!size) return [];
    const { kind } = instrumentName(instrument);
    const contractValue = market.knownInstrument(instrument)?.contractValue ?? null;
    const measures = measuresOf({ kind, contractValue }, size, lanesOn(instrument)[0]?.keeper.lastPrice ?? entryPrice);
    return { instrument, marginMode, side, size: size.toFixed(), sizeUnit: 'contracts', ...measures };
  });
}

/** Those on the instruments of each bot. */
export function otherPositions(
  bots: readonly Bot[],
  positions: Positions,
  lanesOn: LanesOn,
  market: Listing,
): NonNullable<AccountReport['otherPositions']> {
  return unheldPositions(positions, lanesOn, market).flatMap((position) =>
    bots.filter((bot) => botTrades(bot, position.instrument)).map(({ name }) => ({ ...position, bot: name })),
  );
}
