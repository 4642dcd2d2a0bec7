import type { Clock } from '../../domain/clock.js';
import { type Decimal, shown } from '../../domain/decimal.js';
import type { Exchange } from '../../domain/exchange.js';
import type { Lot } from '../../position/arithmetic.js';
import { unitsOf } from '../../position/record.js';
import { rescaleFactor } from '../../position/rescale.js';
import { newId } from '../ids.js';
import type { Note } from '../note.js';
import { within } from '../wakeup.js';
import { positionText } from '../wording.js';
import { fillFact, outsideSource } from './facts.js';
import type { RecordKeeper } from './keeper.js';

/** An exit may be waiting behind these reads. */
const READ_WAIT_MS = 1500;

interface Dependencies {
  keeper: RecordKeeper;
  exchange: Exchange;
  clock: Clock;
  note: Note;
}

/** Enters a delivery or liquidation that OKX has billed, and listed no fill for. */
export async function enterForcedCloses({ keeper, exchange, clock }: Dependencies): Promise<void> {
  const { instrument, marginMode, checkpoint } = keeper.record;
  const bills = await within(clock, READ_WAIT_MS, exchange.forcedCloses(instrument, marginMode, checkpoint.at));
  const fills = bills?.ok ? bills.value.filter(({ at }) => at > keeper.record.checkpoint.at) : [];
  keeper.takeIn(...fills.map((fill) => fillFact(fill, outsideSource(fill, null))));
}

/** Reads the instrument anew, and enters a rescaling if that is what `held`, OKX's position, shows. Says whether it did. */
export async function enterRescale({ keeper, exchange, clock, note }: Dependencies, held: Lot): Promise<boolean> {
  const { market } = exchange;
  const id = keeper.key.instrument;
  const [, quote] = await Promise.all([
    within(clock, READ_WAIT_MS, market.instrument(id, true)),
    held.size.isZero() ? null : within(clock, READ_WAIT_MS, market.quote(id)),
  ]);
  const [instrument, before] = [market.knownInstrument(id), keeper.state.position];
  if (!instrument || !before) return false;
  const marketPrice: Decimal | null = quote?.ok ? quote.value.last : null;
  const { contractValue } = instrument;
  const factor = rescaleFactor(unitsOf(keeper.record), before, { ...held, contractValue, marketPrice });
  if (!factor) return false;

  const now = market.now();
  const fact = { key: `rescale ${newId(now)}`, at: keeper.timeAfterAll(now), size: held.size.toFixed() };
  keeper.rescale({ kind: 'rescale', ...fact, factor: factor.toFixed() }, instrument);
  const [is, was] = [keeper.state.position ?? before, before].map(
    (each) => `${positionText(id, each)} from ${shown(each.entryPrice)}`,
  );
  note('position_adjusted', null, `The position is ${is}, not ${was}: OKX has rescaled the contract.`);
  return true;
}
