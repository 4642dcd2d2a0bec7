import type { AlertMemory, PositionState } from '../../domain/position-record.js';
import { opposite, type Side } from '../../domain/signal.js';
import type { Closer } from '../../domain/trade.js';

/** `isOwn` marks the ends that the bridge brought about, and told the user of. */
const CLOSERS: Record<Exclude<Closer, 'exit'>, { name: string; isOwn: boolean }> = {
  stop_loss: { name: 'its stop-loss', isOwn: true },
  take_profit: { name: 'its take-profit', isOwn: true },
  trailing_stop: { name: 'its trailing stop', isOwn: true },
  flatten: { name: 'your Close or Flatten', isOwn: true },
  liquidation: { name: 'a liquidation', isOwn: false },
  delivery: { name: "the contract's delivery", isOwn: false },
  manual: { name: 'a trade outside the bridge', isOwn: false },
};

export interface FlatCause {
  /** A clause that can follow "because". */
  text: string;
  /** The bridge's own stop, control or denial. */
  isOwn: boolean;
  /** It names what closed that side. The last entry alone may have been of either. */
  namesClose: boolean;
}

/** Why a bot does not hold the side that an alert expects. Null where nothing but an alert has closed it. */
export function whyFlat(
  side: Side,
  { lastEntry }: Pick<AlertMemory, 'lastEntry'>,
  { lastTrades }: Pick<PositionState, 'lastTrades'>,
): FlatCause | null {
  const closing = lastClosing(side, lastTrades);
  if (lastEntry === 'traded' || lastEntry === null) return closing;
  // That entry may have been an add to the position that closed, or one that came after it. Both facts hold either way.
  const entry = `the bot's last entry ${lastEntry === 'denied' ? 'was denied' : 'did not trade'}`;
  return {
    text: closing ? `${closing.text}, and ${entry}` : entry,
    isOwn: lastEntry === 'denied',
    namesClose: !!closing,
  };
}

function lastClosing(side: Side, lastTrades: PositionState['lastTrades']): FlatCause | null {
  const [trade, other] = [lastTrades[side], lastTrades[opposite(side)]];
  if (!trade || trade.closedBy === 'exit' || (other && other.closedAt > trade.closedAt)) return null;
  const { name, isOwn } = CLOSERS[trade.closedBy];
  const at = new Date(trade.closedAt).toISOString();
  return {
    text: `${name} had closed the ${side} on ${at.slice(0, 10)} at ${at.slice(11, 16)} UTC`,
    isOwn,
    namesClose: true,
  };
}
