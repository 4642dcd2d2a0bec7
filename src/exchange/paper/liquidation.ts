import { Decimal, decimal, ONE, stored, sum } from '../../domain/decimal.js';
import type { Instrument } from '../../domain/instrument.js';
import type { Ledger, PaperOrder, PaperPosition } from './ledger.js';
import { MAINTENANCE_RATE, type Valuation, valueAt, valuePositions } from './margin.js';
import { fillOrder, newOrder, pay, type Step } from './trading.js';

/** The price at which a position has made `share` of the profit or loss that it makes between two prices. */
function priceBetween(instrument: Instrument, from: Decimal, to: Decimal, share: Decimal): Decimal {
  const partWay = (start: Decimal, end: Decimal): Decimal => start.plus(end.minus(start).times(share));
  // An inverse contract's profit follows the reciprocal of its price.
  return instrument.kind === 'inverse' ? ONE.div(partWay(ONE.div(from), ONE.div(to))) : partWay(from, to);
}

function isCross({ position }: Valuation): boolean {
  return position.marginMode === 'cross';
}

/** The cash that backs the cross positions of a currency. */
function crossCollateral(ledger: Ledger, currency: string, held: readonly Valuation[]): Decimal {
  return ledger.cash(currency).minus(sum(held.filter((one) => !isCross(one)).map(({ margin }) => margin)));
}

/** How much more the positions can lose before they are liquidated. */
function cushion(collateral: Decimal, held: readonly Valuation[]): Decimal {
  return collateral.plus(sum(held.map(({ profit, maintenance }) => profit.minus(maintenance))));
}

/** Where between two prices the position is liquidated, if no other price moves. Null if it survives. */
export function liquidationPrice(ledger: Ledger, position: PaperPosition, from: Decimal, to: Decimal): Decimal | null {
  const instrument = ledger.instrument(position.instrument);
  const held = valuePositions(ledger, instrument.settleCurrency);
  const otherCross = held.filter((one) => isCross(one) && one.position !== position);
  const cushionAt = (price: Decimal): Decimal => {
    const own = valueAt(ledger, position, price);
    if (!isCross(own)) return cushion(own.margin, [own]);
    return cushion(crossCollateral(ledger, instrument.settleCurrency, held), [own, ...otherCross]);
  };
  const before = cushionAt(from);
  const after = cushionAt(to);
  if (before.lte(0) || after.gt(0)) return null;
  return priceBetween(instrument, from, to, before.div(before.minus(after)));
}

/** The price at which each position of a currency would be liquidated, if no other price moved. Some never would be. */
export function liquidationLevels(ledger: Ledger, currency: string): Map<PaperPosition, Decimal> {
  const held = valuePositions(ledger, currency);
  const crossCushion = cushion(crossCollateral(ledger, currency, held), held.filter(isCross));
  const levels = new Map<PaperPosition, Decimal>();
  for (const one of held) {
    const { kind, contractValue } = ledger.instrument(one.position.instrument);
    const backing = isCross(one) ? crossCushion.minus(one.profit).plus(one.maintenance) : one.margin;
    const face = contractValue.times(one.position.signedSize);
    const kept = face.abs().times(MAINTENANCE_RATE);
    const { entryPrice } = one.position;
    // Where backing plus profit comes to the maintenance margin.
    const level =
      kind === 'inverse'
        ? face.plus(kept).div(backing.plus(face.div(entryPrice)))
        : face.times(entryPrice).minus(backing).div(face.minus(kept));
    if (level.isFinite() && level.gt(0)) levels.set(one.position, level);
  }
  return levels;
}

/** Closes the whole position with no fee. */
export function closeByForce(
  step: Step,
  position: PaperPosition,
  price: Decimal,
  origin: 'liquidation' | 'delivery',
): PaperOrder {
  const signedSize = decimal(position.signedSize);
  const side = signedSize.isNegative() ? 'buy' : 'sell';
  const terms = { ...position, side, size: signedSize.abs().toFixed(), price: null, reduceOnly: true } as const;
  return fillOrder(step, newOrder(step.ledger, terms, { origin }), price, null);
}

/** A price that has jumped past what the position can pay closes it where it loses `collateral` and no more. */
function liquidateOne(step: Step, { position, price, profit }: Valuation, collateral: Decimal): PaperOrder {
  const mostLost = Decimal.max(0, collateral);
  if (profit.neg().lte(mostLost)) return closeByForce(step, position, price, 'liquidation');
  const instrument = step.ledger.instrument(position.instrument);
  const bankrupt = priceBetween(instrument, decimal(position.entryPrice), price, mostLost.div(profit.neg()));
  return closeByForce(step, position, decimal(stored(bankrupt)), 'liquidation');
}

/** What is left of its margin is the penalty. */
function liquidateIsolated(step: Step, held: Valuation): void {
  const { id: orderId, instrument, marginMode, fill, updatedAt: at } = liquidateOne(step, held, held.margin);
  const left = held.margin.plus(held.profit);
  if (!fill || left.lte(0)) return;
  const amount = stored(left.neg());
  pay(step, { kind: 'penalty', id: fill.id, instrument, marginMode, amount, size: fill.size, orderId, at });
}

/** An isolated position loses its margin and no more. Cross positions go together, and lose at most the rest. */
export function liquidate(step: Step, currency: string): void {
  const { ledger } = step;
  const held = valuePositions(ledger, currency);
  const cross = held.filter(isCross);
  let collateral = crossCollateral(ledger, currency, held);
  for (const one of held) if (!isCross(one) && cushion(one.margin, [one]).lte(0)) liquidateIsolated(step, one);
  // Just after a restart, a position whose price is not known yet may be what keeps the others afloat.
  if (cross.some(({ position }) => !ledger.quotes.has(position.instrument))) return;
  if (cushion(collateral, cross).gt(0)) return;
  for (const one of cross.sort((first, second) => second.profit.comparedTo(first.profit))) {
    collateral = collateral.plus(liquidateOne(step, one, collateral).fill?.profit ?? 0);
  }
}
