import type { DecimalText } from './decimal.js';

export type Side = 'long' | 'short';
export type MarketPosition = Side | 'flat';
export type OrderType = 'market' | 'limit';

export type InvestmentType =
  'base' | 'contract' | 'margin' | 'percentage_balance' | 'percentage_investment' | 'percentage_position';

export interface Sizing {
  investmentType: InvestmentType;
  amount: DecimalText;
}

interface SignalFields {
  /** The alert's `timestamp`, in Unix milliseconds. */
  stampedAt: number;
  maxLagSeconds: number;
  /**
   * Always usable for what the signal does, with the default type filled in. Null leaves an entry to the
   * default size and makes an exit close all.
   */
  sizing: Sizing | null;
  /** The alert gave an entry's `amount` and no `investmentType`, so `sizing` has the default type. */
  hasDefaultType?: true;
  /** Used only by `marketData: builtin`. */
  price: DecimalText | null;
}

/** A strategy's own position, after its order and before it. */
export interface PositionFields {
  marketPosition: MarketPosition;
  prevMarketPosition: MarketPosition;
  /** Coins, unsigned. */
  marketPositionSize: DecimalText | null;
  prevMarketPositionSize: DecimalText | null;
}

export interface UniversalSignal extends SignalFields {
  format: 'universal';
  action: 'ENTER_LONG' | 'ENTER_SHORT' | 'EXIT_LONG' | 'EXIT_SHORT';
  orderType: OrderType;
  /** Percent. */
  orderPriceOffset: DecimalText | null;
  /** Only where they agree with the action. They size a reversal, and keep count of the strategy's position. */
  positions?: PositionFields;
}

/** Also what an `ENTER_*` becomes when its position fields show that the strategy was reducing or closing. */
export interface StrategySignal extends SignalFields, PositionFields {
  format: 'strategy';
  action: 'buy' | 'sell';
}

/** What an alert asks of one bot. An alias's scale has been applied, so coins and prices are OKX's. */
export type Signal = UniversalSignal | StrategySignal;

/** The row of the signal table that a signal falls under. */
export type Move =
  /** `isFresh`: a strategy opens from flat or reverses, so it never adds to a position. */
  | { kind: 'enter'; side: Side; isFresh: boolean }
  | { kind: 'exit'; side: Side }
  /** `side` is the one that the strategy leaves. */
  | { kind: 'flat'; side: Side };

const UNIVERSAL_MOVES: Record<UniversalSignal['action'], Move> = {
  ENTER_LONG: { kind: 'enter', side: 'long', isFresh: false },
  ENTER_SHORT: { kind: 'enter', side: 'short', isFresh: false },
  EXIT_LONG: { kind: 'exit', side: 'long' },
  EXIT_SHORT: { kind: 'exit', side: 'short' },
};

export function opposite(side: Side): Side {
  return side === 'long' ? 'short' : 'long';
}

export function moveOf(signal: Signal): Move {
  if (signal.format === 'universal') return UNIVERSAL_MOVES[signal.action];
  const toward = signal.action === 'buy' ? 'long' : 'short';
  if (signal.marketPosition === 'flat') return { kind: 'flat', side: opposite(toward) };
  if (signal.marketPosition !== toward) return { kind: 'exit', side: signal.marketPosition };
  return { kind: 'enter', side: toward, isFresh: signal.prevMarketPosition !== toward };
}

/** The strategy's order that a signal tells of, in either format. */
export function strategyOrderOf(signal: Signal): StrategySignal | null {
  if (signal.format === 'strategy') return signal;
  const { positions, stampedAt, maxLagSeconds, sizing, price } = signal;
  if (!positions) return null;
  const action = signal.action === 'ENTER_LONG' || signal.action === 'EXIT_SHORT' ? 'buy' : 'sell';
  return { format: 'strategy', action, ...positions, stampedAt, maxLagSeconds, sizing, price };
}

export function isStrategyReversal(signal: Signal): boolean {
  if (signal.format !== 'strategy' || signal.marketPosition === 'flat') return false;
  return signal.prevMarketPosition === opposite(signal.marketPosition);
}

/** The last moment, on the exchange's clock, at which the signal may open a position. */
export function freshUntil(signal: Signal): number {
  return signal.stampedAt + signal.maxLagSeconds * 1000;
}
