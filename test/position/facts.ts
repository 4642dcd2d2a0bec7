import type { Leg } from '../../src/domain/exchange.js';
import type { Fact, FillFact, FillSource, OrderTotalFact, PaymentFact } from '../../src/domain/fact.js';
import type { Checkpoint } from '../../src/domain/position-record.js';
import type { Side } from '../../src/domain/signal.js';
import type { Units } from '../../src/position/arithmetic.js';
import { type Folded, fold } from '../../src/position/fold.js';
import { emptyRecord, tradeOf } from '../../src/position/record.js';

export const NOON = Date.UTC(2027, 0, 15, 12);

/** A contract is one coin, so that profit is size times the move. */
export const LINEAR: Units = { kind: 'linear', baseCurrency: 'SOL', contract: { value: '1', dustSize: '0' } };
export const INVERSE: Units = { kind: 'inverse', baseCurrency: 'BTC', contract: { value: '100', dustSize: '0' } };
export const SPOT: Units = { kind: 'spot', baseCurrency: 'SOL', contract: { value: '1', dustSize: '0.01' } };

export const RECORD = emptyRecord(
  { account: 'main', mode: 'live', bot: 'trend', instrument: 'SOL-USDT-SWAP' },
  'cross',
);
export const START: Checkpoint = RECORD.checkpoint;

const SOURCES = {
  entry: ['entry', 'exit'],
  exit: ['exit', 'exit'],
  stop: ['stop', 'stop_loss'],
  hand: ['outside', 'manual'],
  liquidation: ['outside', 'liquidation'],
} as const;

type Extra = { order?: string; fee?: string; leg?: Leg } & Partial<Omit<FillFact, 'kind'>>;

/** `text` reads as `entry buy 2 at 100`. The fill's number is its second after noon, its trade id and its order's. */
export function fill(number: number, text: string, { order = `o${number}`, ...extra }: Extra = {}): FillFact {
  const [who, side, size, , price] = text.split(' ') as [keyof typeof SOURCES, 'buy' | 'sell', string, string, string];
  const [by, closer] = SOURCES[who];
  const source: FillSource = {
    by,
    closer,
    clientOrderId: by === 'outside' ? null : order,
    alertId: null,
    stampedAt: null,
  };
  return {
    kind: 'fill',
    key: `fill ${number}`,
    at: NOON + number * 1000,
    billId: String(number * 10),
    exchangeOrderId: order,
    tradeId: who === 'liquidation' ? null : String(number),
    leg: 'net',
    side,
    size,
    price,
    fee: '0',
    feeCurrency: 'USDT',
    reportedProfit: '0',
    source,
    ...extra,
  };
}

/** An order's running total as of the fill with that number. */
export function total(number: number, text: string, extra: Extra = {}): OrderTotalFact {
  const { billId: _, ...fields } = fill(number, text, extra);
  return { ...fields, kind: 'order_total', key: `total ${fields.exchangeOrderId} ${fields.size}` };
}

export function payment(
  number: number,
  kind: PaymentFact['kind'],
  amount: string,
  extra: Partial<PaymentFact> = {},
): PaymentFact {
  const billId = String(number * 10 + 1);
  return {
    kind,
    key: `${kind} ${billId}`,
    at: NOON + number * 1000,
    billId,
    amount,
    size: null,
    price: null,
    exchangeOrderId: null,
    ...extra,
  };
}

const reading = (number: number) => ({ at: NOON + number * 1000, throughTradeId: null, isLastTrade: false });

export function takeover(number: number, clientOrderId: string, held: Partial<Record<Side, string>>): Fact {
  return {
    kind: 'takeover',
    key: `takeover ${clientOrderId}`,
    ...reading(number),
    clientOrderId,
    held: { long: '0', short: '0', ...held },
  };
}

export function adjustment(number: number, size: string, price: string | null, throughTradeId: string): Fact {
  return {
    kind: 'adjustment',
    key: `adjustment ${number}`,
    ...reading(number),
    throughTradeId,
    side: 'long',
    size,
    price,
  };
}

export function folded(facts: Fact[], units = LINEAR): Folded {
  return fold(START, facts, units);
}

export function tradesIn({ steps }: Folded) {
  return steps.flatMap(({ closings }) => closings.flatMap((closing) => tradeOf(RECORD, closing) ?? []));
}

/** The position, the profit so far, and each closed trade, in words. */
export function story(facts: Fact[], units = LINEAR): string[] {
  const result = folded(facts, units);
  const { position, totals } = result.state;
  return [
    position ? `${position.side} ${position.size} at ${Number(position.entryPrice)}` : 'flat',
    `profit ${Number(totals.profit)}`,
    ...tradesIn(result).map(
      (trade) =>
        `${trade.side} ${trade.size} from ${trade.entryPrice} to ${trade.exitPrice} by ${trade.closedBy}: ${trade.profit}`,
    ),
  ];
}
