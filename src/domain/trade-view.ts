import { type DecimalText, decimal } from './decimal.js';
import { type InstrumentName, instrumentName, sizeUnitOf } from './instrument.js';
import type { TradeView } from './performance.js';
import type { StoredPosition } from './position-record.js';
import { measuresOf } from './size-text.js';
import type { Trade } from './trade.js';

/** A contract's size is a round number, such as 0.01 or 2,500, and stored prices are exact to far more digits. */
const ROUND_DIGITS = 2;
const EXACT_DIGITS = 8;

/** `contractValue` is the one that the trade's position record has now, if that is at hand. */
export function tradeView(trade: Trade, contractValue: DecimalText | null = null): TradeView {
  const name = instrumentName(trade.instrument);
  const units = { kind: name.kind, contractValue: impliedContractValue(trade, name) ?? contractValue };
  return {
    ...trade,
    sizeUnit: sizeUnitOf(name),
    ...measuresOf(units, trade.size, trade.entryPrice),
    openedAt: new Date(trade.openedAt).toISOString(),
    closedAt: new Date(trade.closedAt).toISOString(),
  };
}

export function createTradeViewer(positions: readonly StoredPosition[]): (trade: Trade) => TradeView {
  const values = new Map(
    positions.flatMap(({ record }) => (record.contract ? [[record.instrument, record.contract.value]] : [])),
  );
  return (trade: Trade): TradeView => tradeView(trade, values.get(trade.instrument));
}

/** A trade does not store its contract's size, which OKX may have changed since. Its profit tells, unless that is zero. */
export function impliedContractValue(trade: Trade, { kind }: InstrumentName): DecimalText | null {
  const [size, entry, exit] = [decimal(trade.size), decimal(trade.entryPrice), decimal(trade.exitPrice)];
  const longGain = kind === 'inverse' ? size.div(entry).minus(size.div(exit)) : size.times(exit.minus(entry));
  const gross = decimal(trade.profit)
    .plus(trade.fees)
    .plus(trade.funding ?? 0);
  const value = gross.div(trade.side === 'long' ? longGain : longGain.neg()).toSignificantDigits(EXACT_DIGITS);
  return value.isFinite() && value.gt(0) && value.precision() <= ROUND_DIGITS ? value.toFixed() : null;
}
