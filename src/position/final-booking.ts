import { decimal } from '../domain/decimal.js';
import type { FinalBooking } from '../domain/fact.js';
import { instrumentName } from '../domain/instrument.js';
import { closingSide, type OrderSide, openingSide } from '../domain/order.js';
import type { PositionRecord } from '../domain/position-record.js';
import type { FoldStep } from './fold.js';
import { currencyOf } from './record.js';

/** A step's booking, with what only the record can tell, and only for now. Null where it moved none of the bot's money. */
export function finalBooking(
  step: FoldStep,
  { instrument, contract }: Pick<PositionRecord, 'instrument' | 'contract'>,
): FinalBooking | null {
  if (!step.booking) return null;
  const side = adjustedBy(step);
  return {
    ...step.booking,
    currency: currencyOf(step.state, instrumentName(instrument)),
    ...(contract && { contractValue: contract.value }),
    ...(side && { side }),
  };
}

function adjustedBy({ fact, before }: FoldStep): OrderSide | null {
  if (fact.kind !== 'adjustment' || !before.position) return null;
  return decimal(fact.size).gt(before.position.size) ? openingSide(fact.side) : closingSide(fact.side);
}
