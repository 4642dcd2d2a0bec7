import type { DecimalText } from './decimal.js';
import type { Owner } from './owner.js';
import type { Side } from './signal.js';

export type Closer =
  'exit' | 'stop_loss' | 'take_profit' | 'trailing_stop' | 'flatten' | 'liquidation' | 'delivery' | 'manual';

/** A position from opening to flat. Money is in `currency`. */
export interface Trade extends Owner {
  id: string;
  instrument: string;
  side: Side;
  size: DecimalText;
  entryPrice: DecimalText;
  exitPrice: DecimalText;
  openedAt: number;
  closedAt: number;
  closedBy: Closer;
  currency: string;
  /** A liquidation's penalty is among them. */
  fees: DecimalText;
  /** Positive when paid. Null for a trade that was stored without it, whose profit leaves it out. */
  funding: DecimalText | null;
  /** After fees and funding. */
  profit: DecimalText;
  runUp: DecimalText;
  drawdown: DecimalText;
}
