import { decimal, stored } from '../domain/decimal.js';
import { type Instrument, type InstrumentName, instrumentName } from '../domain/instrument.js';
import type {
  Contract,
  OpenPosition,
  PositionRecord,
  PositionState,
  RecordKey,
  StoredPosition,
} from '../domain/position-record.js';
import type { MarginMode } from '../domain/settings.js';
import type { Trade } from '../domain/trade.js';
import { money, type Units } from './arithmetic.js';
import { type Closing, EMPTY_STATE } from './change.js';
import { fold } from './fold.js';
import { widest } from './open-position.js';

export function emptyRecord(key: RecordKey, marginMode: MarginMode): PositionRecord {
  return {
    ...key,
    marginMode,
    contract: null,
    checkpoint: { at: 0, state: EMPTY_STATE, counted: {}, listed: {} },
    isFollowed: false,
    inherited: null,
    swings: {},
    memory: { overtakenBefore: { long: 0, short: 0 }, strategy: null, lastEntry: null },
    lastExecution: null,
  };
}

export function contractOf({ kind, contractValue, minSize }: Instrument): Contract {
  return { value: contractValue.toFixed(), dustSize: kind === 'spot' ? minSize.toFixed() : '0' };
}

export function unitsOf({ instrument, contract }: Pick<PositionRecord, 'instrument' | 'contract'>): Units {
  const { kind, baseCurrency } = instrumentName(instrument);
  return { kind, baseCurrency, contract };
}

/** A record that has never seen its instrument goes by the exchange's list. */
export function unitsKnown(record: Pick<PositionRecord, 'instrument' | 'contract'>, listed: Instrument | null): Units {
  return unitsOf({ instrument: record.instrument, contract: record.contract ?? (listed && contractOf(listed)) });
}

export function stateOf({ record, facts }: StoredPosition): PositionState {
  return fold(record.checkpoint, facts, unitsOf(record)).state;
}

/** The currency of the present position's money, or else of the last one's. */
export function currencyOf({ position, lastCurrency }: PositionState, name: InstrumentName): string {
  return (position ? position.currency : lastCurrency) ?? name.settleCurrency;
}

/** A bot's open position, and whose it is. */
export interface Held {
  key: RecordKey & Pick<PositionRecord, 'marginMode'>;
  position: OpenPosition;
  stored: StoredPosition;
}

export function openPositions(records: readonly StoredPosition[]): Held[] {
  return records.flatMap((each) => {
    const { position } = stateOf(each);
    return position ? { key: each.record, position, stored: each } : [];
  });
}

/** Null for a position that was left to the user with none of it closed. */
export function tradeOf(record: RecordKey & Pick<PositionRecord, 'swings'>, closing: Closing): Trade | null {
  const { account, mode, bot, instrument } = record;
  const { position, closedBy, closedAt } = closing;
  const { id, side, openedAt, closedSize, closedEntryPrice, closedExitPrice, fees, funding } = position;
  if (closedEntryPrice === null || closedExitPrice === null) return null;
  return {
    account,
    mode,
    bot,
    instrument,
    id,
    side,
    size: closedSize,
    entryPrice: stored(decimal(closedEntryPrice)),
    exitPrice: stored(decimal(closedExitPrice)),
    closedBy,
    currency: position.currency ?? instrumentName(instrument).settleCurrency,
    fees: money(fees),
    funding: money(funding),
    profit: money(decimal(position.grossProfit).minus(fees).minus(funding)),
    openedAt,
    closedAt,
    ...widest(position, record.swings[id]),
  };
}
