import type { DecimalText } from './decimal.js';
import type { Mode } from './settings.js';

/** `trade` is an alert's. `stop` is any close that no alert or operator made. */
export type ActivityKind = 'trade' | 'stop' | 'not_traded' | 'operator' | 'problem';

/** One thing that a trader would ask about, as the admin API gives it. */
export interface Activity {
  /** ISO 8601 in UTC. For a stop, when it traded on the exchange. */
  at: string;
  bot: string | null;
  mode: Mode | null;
  instrument: string | null;
  kind: ActivityKind;
  message: string;
  /** After fees and funding, in `currency`. Null unless something closed. */
  profit: DecimalText | null;
  currency: string | null;
  alertId: string | null;
  /** The trade that it closed. */
  tradeId: string | null;
  /** A `problem` row that tells of a problem's end. */
  isRecovery: boolean;
}
