import { Decimal, decimal, shown, ZERO } from '../../domain/decimal.js';
import type { Booking, PaymentFact } from '../../domain/fact.js';
import { instrumentName } from '../../domain/instrument.js';
import { outsideFillText } from '../../domain/outside-fill.js';
import type { Trade } from '../../domain/trade.js';
import type { Closing } from '../../position/change.js';
import type { FoldStep } from '../../position/fold.js';
import { currencyOf } from '../../position/record.js';
import { isTraded, type TradedFact } from '../../position/sequence.js';
import type { Note } from '../note.js';
import { positionText } from '../wording.js';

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
  instrument: string,
  before: readonly FoldStep[],
  after: readonly FoldStep[],
): number | null {
  const told = new Map<string, Decimal>();
  for (const { fact, booking } of before) {
    const id = isTraded(fact) ? fact.exchangeOrderId : fact.key;
    if (booking) told.set(id, (told.get(id) ?? ZERO).plus(booking.size));
  }
  let lastAt: number | null = null;
  for (const { fact, booking, state } of after) {
    if (!booking) continue;
    if (isTraded(fact) && (fact.source.by === 'stop' || fact.source.by === 'outside')) {
      const toldSize = told.get(fact.exchangeOrderId) ?? ZERO;
      told.set(fact.exchangeOrderId, Decimal.max(0, toldSize.minus(booking.size)));
      if (toldSize.gte(booking.size)) continue;
      announceFill(note, instrument, fact, booking, decimal(booking.size).minus(toldSize));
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

export function announceTrade(note: Note, trade: Trade, { alertId }: Closing): void {
  const { id, instrument, side, size, entryPrice, exitPrice, closedBy, currency, fees, funding, profit } = trade;
  const result = `${shown(profit)} ${currency} after fees${decimal(funding ?? 0).isZero() ? '' : ' and funding'}`;
  const message = `Closed ${instrument} ${positionText(instrument, trade)}, from ${shown(entryPrice)} to ${shown(exitPrice)}: ${result}.`;
  note('trade_closed', alertId, message, {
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
  });
}

export function announceSideLeftOpen(note: Note, instrument: string, { position }: Closing): void {
  const message = `${instrument}: the ${position.side} side was enlarged by hand just as the bot reversed out of it. That part may still be open, with no stop: check it on OKX.`;
  note('problem', null, message, { code: 'side_left_open' });
}

function announceFill(note: Note, instrument: string, fact: TradedFact, booking: Booking, size: Decimal): void {
  const { source, side, exchangeOrderId, at } = fact;
  const price = booking.price ?? fact.price;
  const share = (amount: Decimal): string => amount.times(size).div(booking.size).toSignificantDigits(16).toFixed();
  const cause = source.closer;
  const message = outsideFillText({ cause, instrument, side, size, price: decimal(price), isAverage: false });
  note('outside_fill', source.alertId, message, {
    cause,
    exchangeOrderId,
    side,
    size: size.toFixed(),
    price,
    fee: share(decimal(booking.fee)),
    profit: share(decimal(booking.profit).plus(booking.fee)),
    filledAt: new Date(at).toISOString(),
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
  const message = `The ${instrument} position ${amount.isNeg() ? 'paid' : 'received'} ${shown(amount.abs())} ${currency} ${PAYMENTS[kind]}.`;
  note('payment', null, message, { kind, profit, currency, paidAt: new Date(at).toISOString() });
}
