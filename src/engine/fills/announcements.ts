import { Decimal, decimal, ZERO } from '../../domain/decimal.js';
import type { Booking, PaymentFact } from '../../domain/fact.js';
import { money, price, signedMoney } from '../../domain/figures.js';
import { instrumentName } from '../../domain/instrument.js';
import { openingSide } from '../../domain/order.js';
import { outsideFillText } from '../../domain/outside-fill.js';
import type { Trade } from '../../domain/trade.js';
import { lotText } from '../../domain/trade-words.js';
import type { Closing } from '../../position/change.js';
import type { FoldStep } from '../../position/fold.js';
import { currencyOf } from '../../position/record.js';
import { isTraded, type TradedFact } from '../../position/sequence.js';
import type { Note } from '../note.js';
import { closeIn, lotOf, type Sized } from './effects.js';

const PAYMENTS: Record<PaymentFact['kind'], string> = {
  funding: 'in funding',
  settlement: "in OKX's daily settlement",
  penalty: 'as a penalty for the liquidation',
};

/**
 * Tells of the fills and payments that `after` has and `before` lacks, and returns the time of the last. The bot's own
 * orders are told of as they report, so here are only stops, liquidations and orders placed by hand.
 */
export function announceMoney(
  note: Note,
  record: Sized,
  before: readonly FoldStep[],
  after: readonly FoldStep[],
): number | null {
  const { instrument } = record;
  const told = new Map<string, Decimal>();
  for (const { fact, booking } of before) {
    const id = isTraded(fact) ? fact.exchangeOrderId : fact.key;
    if (booking) told.set(id, (told.get(id) ?? ZERO).plus(booking.size));
  }
  let lastAt: number | null = null;
  for (const step of after) {
    const { fact, booking, state } = step;
    if (!booking) continue;
    if (isTraded(fact) && (fact.source.by === 'stop' || fact.source.by === 'outside')) {
      const toldSize = told.get(fact.exchangeOrderId) ?? ZERO;
      told.set(fact.exchangeOrderId, Decimal.max(0, toldSize.minus(booking.size)));
      if (toldSize.gte(booking.size)) continue;
      announceFill(note, record, { ...step, fact, booking }, decimal(booking.size).minus(toldSize));
      lastAt = fact.at;
    } else if (
      (fact.kind === 'funding' || fact.kind === 'settlement' || fact.kind === 'penalty') &&
      !told.has(fact.key)
    ) {
      announcePayment(note, instrument, fact, booking, currencyOf(state, instrumentName(instrument)));
    }
  }
  return lastAt;
}

/** `steps` are those that led to the closing. */
export function announceTrade(
  note: Note,
  record: Sized,
  steps: readonly FoldStep[],
  closing: Closing,
  trade: Trade,
  type: 'trade_closed' | 'trade_estimated' = 'trade_closed',
): void {
  const { id, instrument, side, size, entryPrice, exitPrice, closedBy, currency, fees, funding, profit } = trade;
  const { close, firstFillAt } = closeIn(record, steps, closing, trade);
  const held = `${instrument} ${side} of ${lotText(instrument, lotOf(record, { size, price: entryPrice }))}`;
  const result = `${signedMoney(profit, currency)} after fees${decimal(funding ?? 0).isZero() ? '' : ' and funding'}`;
  const message = `Closed the ${held}, from ${price(entryPrice)} to ${price(exitPrice)}: ${result}.`;
  note(type, closing.alertId, type === 'trade_closed' ? message : `${message} That is an estimate for now.`, {
    id,
    side,
    size,
    entryPrice,
    exitPrice,
    closedBy,
    currency,
    fees,
    funding,
    profit,
    close,
    firstFillAt: new Date(firstFillAt).toISOString(),
    closedAt: new Date(trade.closedAt).toISOString(),
    isEstimate: closing.isEstimate,
  });
}

export function announceSideLeftOpen(note: Note, instrument: string, { position }: Closing): void {
  const message = `${instrument}: the ${position.side} side was enlarged by hand just as the bot reversed out of it. That part may still be open, with no stop: check it on OKX.`;
  note('problem', null, message, { code: 'side_left_open' });
}

function announceFill(
  note: Note,
  record: Sized,
  { fact, booking, before, state }: FoldStep & { fact: TradedFact; booking: Booking },
  size: Decimal,
): void {
  const { instrument } = record;
  const { source, side, exchangeOrderId, at } = fact;
  const share = (amount: Decimal): string => amount.times(size).div(booking.size).toSignificantDigits(16).toFixed();
  const lot = lotOf(record, { size, price: booking.price ?? fact.price });
  const isAdding = before.position !== null && side === openingSide(before.position.side);
  const left = state.position && !isAdding ? lotOf(record, { size: state.position.size, price: lot.price }) : null;
  const fill = { ...lot, cause: source.closer, side, left };
  note('outside_fill', source.alertId, `${instrument}: ${outsideFillText({ ...fill, instrument, isAverage: false })}`, {
    ...fill,
    exchangeOrderId,
    fee: share(decimal(booking.fee)),
    profit: share(decimal(booking.profit).plus(booking.fee)),
    filledAt: new Date(at).toISOString(),
    isAdding,
    wasFlat: before.position === null,
  });
}

function announcePayment(
  note: Note,
  instrument: string,
  { kind, at }: PaymentFact,
  { profit }: Booking,
  currency: string,
): void {
  const amount = decimal(profit);
  const message = `The ${instrument} position ${amount.isNeg() ? 'paid' : 'received'} ${money(amount.abs(), currency)} ${PAYMENTS[kind]}.`;
  note('payment', null, message, { kind, profit, currency, paidAt: new Date(at).toISOString() });
}
