import { type DecimalText, decimal } from '../domain/decimal.js';
import type { Booking, FinalBooking } from '../domain/fact.js';
import type { OwnedFact } from '../domain/fill-history.js';
import { instrumentName } from '../domain/instrument.js';
import { closingSide, type OrderSide, openingSide } from '../domain/order.js';
import type { PositionRecord, StoredPosition } from '../domain/position-record.js';
import { type FoldStep, fold } from './fold.js';
import { currencyOf, unitsOf } from './record.js';
import { isTraded } from './sequence.js';

/** A step's booking, with what only the record can tell, and only for now. Null where it moved none of the bot's money. */
export function finalBooking(
  step: FoldStep,
  { instrument, contract }: Pick<PositionRecord, 'instrument' | 'contract'>,
): FinalBooking | null {
  if (!step.booking) return null;
  const side = adjustedBy(step);
  return {
    ...step.booking,
    size: ownSize(step, step.booking),
    currency: currencyOf(step.state, instrumentName(instrument)),
    ...(contract && { contractValue: contract.value }),
    ...(side && { side }),
  };
}

/** The facts that are not final yet, with what each has booked so far. A total that listed fills have replaced is left out. */
export function openFacts({ record, facts }: StoredPosition): OwnedFact[] {
  const { account, mode, bot, instrument } = record;
  return fold(record.checkpoint, facts, unitsOf(record)).steps.flatMap((step) => {
    const booking = finalBooking(step, record);
    return booking ? { account, mode, bot, instrument, fact: step.fact, booking } : [];
  });
}

/** What an order by hand trades beyond the bot's position is the user's, as is that share of its fee. */
function ownSize({ fact, before: { position } }: FoldStep, { size }: Booking): DecimalText {
  const isClosingByHand =
    position && isTraded(fact) && fact.source.by === 'outside' && fact.side === closingSide(position.side);
  return isClosingByHand && decimal(size).gt(position.size) ? position.size : size;
}

function adjustedBy({ fact, before }: FoldStep): OrderSide | null {
  if (fact.kind !== 'adjustment' || !before.position) return null;
  return decimal(fact.size).gt(before.position.size) ? openingSide(fact.side) : closingSide(fact.side);
}
