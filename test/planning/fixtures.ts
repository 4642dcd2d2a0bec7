import { decimal } from '../../src/domain/decimal.js';
import { type Instrument, instrumentName } from '../../src/domain/instrument.js';
import type { AlertMemory } from '../../src/domain/position-record.js';
import type { Bot } from '../../src/domain/settings.js';
import type {
  InvestmentType,
  MarketPosition,
  Side,
  Signal,
  Sizing,
  StrategySignal,
  UniversalSignal,
} from '../../src/domain/signal.js';
import { baseTerms } from '../../src/exchange/base-terms.js';
import type { Plan } from '../../src/planning/plan.js';
import { planEntry } from '../../src/planning/sizing/entry-plan.js';
import { planClose } from '../../src/planning/sizing/exit-plan.js';
import { makeBot } from '../alert/fixtures.js';

export const STAMP = Date.UTC(2027, 0, 15);
export const SEEDED = { seed: 20270115, numRuns: 500 };

/** A contract is 0.01 BTC, so it is worth 500 USDT at the default price. */
export function makeInstrument({
  contractValue = '0.01',
  lot = '0.01',
  min = '',
  tick = '0.1',
  cap = '',
} = {}): Instrument {
  return {
    ...instrumentName('BTC-USDT-SWAP'),
    state: 'live',
    contractValue: decimal(contractValue),
    lotSize: decimal(lot),
    minSize: decimal(min || lot),
    tickSize: decimal(tick),
    marketCap: cap ? decimal(cap) : null,
    maxLeverage: decimal(100),
    expiresAt: null,
  };
}

export const NO_MEMORY: AlertMemory = { overtakenBefore: { long: 0, short: 0 }, strategy: null, lastEntry: null };

/** From `base 0.5`; an empty text is no sizing. */
export function sizingOf(text: string): Sizing | null {
  const [investmentType, amount] = text.split(' ');
  return amount ? { investmentType: investmentType as InvestmentType, amount } : null;
}

const common = (sizing: string) => ({ stampedAt: STAMP, maxLagSeconds: 60, sizing: sizingOf(sizing), price: null });

export function universal(
  action: UniversalSignal['action'],
  sizing = '',
  offset: string | null = null,
): UniversalSignal {
  return {
    ...common(sizing),
    format: 'universal',
    action,
    orderType: offset ? 'limit' : 'market',
    orderPriceOffset: offset,
  };
}

/** `move` reads as `sell long>flat`. */
export function strategy(move: string, sizing = 'base 1', fields: Partial<StrategySignal> = {}): StrategySignal {
  const [action, prevMarketPosition, marketPosition] = move.split(/[ >]/) as [
    'buy' | 'sell',
    MarketPosition,
    MarketPosition,
  ];
  const sizes = { marketPositionSize: null, prevMarketPositionSize: null };
  return { ...common(sizing), format: 'strategy', action, prevMarketPosition, marketPosition, ...sizes, ...fields };
}

export interface Scene {
  bot?: Partial<Bot>;
  instrument?: Instrument;
  bid?: string;
  ask?: string;
  available?: string;
  equity?: string;
  pot?: string;
}

const quoteOf = ({ bid = '50000', ask = bid }: Scene) => ({ bid: decimal(bid), ask: decimal(ask), last: decimal(bid) });

export function enter(signal: Signal, scene: Scene = {}): Plan {
  const { instrument = makeInstrument(), available = '10000', equity = available, pot } = scene;
  const none = decimal(0);
  return planEntry(
    signal,
    makeBot(scene.bot),
    { sizing: signal.sizing },
    {
      instrument,
      quote: quoteOf(scene),
      funds: { available: decimal(available), equity: decimal(equity), pot: pot ? decimal(pot) : null },
      terms: baseTerms(instrument),
      exposure: { positionSize: none, pendingNotional: none, otherPositions: 0, dayProfit: none },
    },
  );
}

export function close(signal: Signal, side: Side, size: string, scene: Scene = {}): Plan {
  return planClose(signal, makeBot(scene.bot), {
    instrument: scene.instrument ?? makeInstrument(),
    position: { side, size: decimal(size), entryPrice: decimal(50000), leverage: null },
    quote: quoteOf(scene),
  });
}

/** `buy 2`, `sell 2 at 50500` or `denied: below_minimum`. */
export function summary(plan: Plan): string {
  if (plan.kind === 'end') return `${plan.status}: ${plan.reason.code}`;
  const { side, size, type, price } = plan.order;
  return `${side} ${size.toFixed()}${type === 'limit' ? ` at ${price?.toFixed()}` : ''}`;
}
