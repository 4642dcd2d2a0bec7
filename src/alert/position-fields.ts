import { decimal, stored } from '../domain/decimal.js';
import type { Warning } from '../domain/reason.js';
import {
  type MarketPosition,
  moveOf,
  opposite,
  type PositionFields,
  type Signal,
  type Sizing,
  strategyOrderOf,
  type UniversalSignal,
} from '../domain/signal.js';
import type { Echo } from './echo.js';
import type { Fields } from './fields.js';
import { explainField, list } from './messages.js';

const SIDE_FIELDS = ['marketPosition', 'prevMarketPosition'];
const SIZE_FIELDS = ['marketPositionSize', 'prevMarketPositionSize'];
export const POSITION_FIELDS: readonly string[] = [...SIDE_FIELDS, ...SIZE_FIELDS];

/** A field's clean text, or null if it is missing or the schema does not allow it. */
export type Valid = (name: string) => string | null;

/**
 * Some strategies send `ENTER_LONG` for every buy and `ENTER_SHORT` for every sell, and only the position fields tell
 * an exit from an entry. A fault in those never refuses the alert: `ignored` names what was not used.
 */
export function applyPositionFields(
  signal: UniversalSignal,
  fields: Fields,
  valid: Valid,
  echo: Echo,
): { signal: Signal; ignored: Warning | null } {
  const given = POSITION_FIELDS.filter((name) => fields.has(name));
  if (given.length === 0) return { signal, ignored: null };
  const ignoring = (names: readonly string[], why: string): Warning => ({
    code: 'unknown_field',
    message: `the alert's ${list(names, echo)} ${names.length > 1 ? 'were' : 'was'} ignored: ${why}`,
  });
  const { action } = signal;
  const { kind, side } = moveOf(signal);
  const after = valid('marketPosition') as MarketPosition | null;
  const before = valid('prevMarketPosition') as MarketPosition | null;
  const positions: PositionFields | null = after &&
    before && {
      marketPosition: after,
      prevMarketPosition: before,
      marketPositionSize: valid('marketPositionSize'),
      prevMarketPositionSize: valid('prevMarketPositionSize'),
    };
  const reduced = kind === 'enter' ? opposite(side) : side;
  const isReduction = before === reduced && (after === reduced || after === 'flat');

  if (kind !== 'enter') {
    const ignored = ignoring(given, `${action} closes what its own sizing says, whatever the strategy holds`);
    return { signal: positions && isReduction ? { ...signal, positions } : signal, ignored };
  }
  if (positions && (isReduction || after === side)) {
    const entry = { ...signal, positions };
    const unread = SIZE_FIELDS.filter((name) => fields.has(name) && valid(name) === null);
    const ignored = unread[0] ? ignoring(unread, explainField(unread[0], fields, echo)) : null;
    return { signal: (isReduction && strategyOrderOf(entry)) || entry, ignored };
  }

  const unread = SIDE_FIELDS.find((name) => valid(name) === null);
  const why = unread
    ? explainField(unread, fields, echo)
    : `${action} cannot lead from ${before} to ${after}. Write "{{strategy.prev_market_position}}" and "{{strategy.market_position}}" in them, or leave them out`;
  const ignored = ignoring(given, `${why}. So ${action} opens or adds, even if the strategy was closing`);
  return { signal, ignored: after === null || after === side ? ignored : { ...ignored, isProblem: true } };
}

/** The part of its position that a strategy's size fields say it closed. */
export function shareClosed({
  marketPositionSize: after,
  prevMarketPositionSize: before,
}: PositionFields): Sizing | null {
  if (after === null || before === null || decimal(after).gte(before)) return null;
  return { investmentType: 'percentage_position', amount: stored(decimal(before).minus(after).times(100).div(before)) };
}
