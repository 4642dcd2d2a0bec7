import { type Decimal, decimal, ONE, sum, ZERO } from '../../../src/domain/decimal.js';
import type { Bot, Distance } from '../../../src/domain/settings.js';
import type { Instrument } from '../../stand-in/instruments.js';
import type { Algo } from '../../stand-in/records.js';
import { SPOT } from '../bots.js';
import { type Check, type Evidence, positionOf } from '../evidence.js';
import type { Leg } from '../stop-witness.js';
import { movedPrices } from './stop-changes.js';

interface Covered {
  /** Negative when short. */
  size: Decimal;
  entryPrice: Decimal;
  /** The exchange's, which need not be the bot's where an exit took the position over. */
  leverage: string;
}

function coveredOn(evidence: Evidence, bot: Bot, instrument: Instrument): Covered {
  const { orders } = evidence.account.parts;
  if (instrument.instId !== SPOT) {
    const { position, current } = evidence.witness.stretchesOf(instrument.instId);
    const posSide = (evidence.mix.isLongShort && current()?.direction) || 'net';
    const leverage = evidence.account.leverage(instrument.instId, bot.marginMode, posSide);
    return { size: position(), entryPrice: current()?.entryPrice ?? ZERO, leverage };
  }
  // The exchange keeps no spot position, and other checks hold the bot's to its fills. A resting sale has its coins.
  const { size = '0', entryPrice = '0' } = positionOf(evidence, SPOT) ?? {};
  const sales = orders.register.open(instrument).filter(({ side }) => side === 'sell');
  const free = decimal(size).minus(sum(sales.map((order) => order.quantity.minus(order.accFillSz))));
  return {
    size: free.lt(instrument.minSz) ? ZERO : free.minus(free.mod(instrument.lotSz)),
    entryPrice: decimal(entryPrice),
    leverage: '1',
  };
}

/** The price at which the position has gained `percent`, which is negative for a loss. */
function priceOfGain(instrument: Instrument, { size, entryPrice, leverage }: Covered, { percent, basis }: Distance) {
  const rise = percent.div(100).times(size.isNeg() ? -1 : 1);
  if (basis === 'price') return entryPrice.times(rise.plus(1));
  // An inverse long gains face * (1/entry - 1/price) on a margin of face / entry / leverage.
  return instrument.isInverse
    ? entryPrice.div(ONE.minus(rise.div(leverage)))
    : entryPrice.times(rise.div(leverage).plus(1));
}

function complaintAbout(evidence: Evidence, bot: Bot, instrument: Instrument, covered: Covered): string | null {
  const stops = evidence.account.parts.algos.register.open(instrument);
  const { stopLoss, takeProfit, trailingStop } = bot;
  const stretch = evidence.witness.stretchesOf(instrument.instId).current();
  const isAt = (price: string, distance: Distance | null, entryPrice = covered.entryPrice) =>
    distance === null
      ? price === ''
      : price !== '' &&
        priceOfGain(instrument, { ...covered, entryPrice }, distance)
          .minus(price)
          .abs()
          .lte(instrument.tickSz);
  function isInPlace(stop: Algo, leg: Leg, distance: Distance | null): boolean {
    const { prices, isBinding } = movedPrices(evidence, instrument.instId, stretch, leg, Number.POSITIVE_INFINITY);
    // Until the bridge notices that the user took its last coins, an entry is an add to it, and a moved stop stays.
    const isCarriedOver = evidence.witness.stops
      .on(instrument.instId)
      .flatMap(({ moves }) => moves)
      .some((move) => instrument.instId === SPOT && move.stretch.end?.order === null && move.price === stop[leg]);
    return prices.includes(stop[leg]) || (!isBinding && (isCarriedOver || isAt(stop[leg], distance)));
  }
  const loss = stopLoss && { ...stopLoss, percent: stopLoss.percent.neg() };
  const activation = trailingStop?.activationPercent
    ? { percent: trailingStop.activationPercent, basis: 'price' as const }
    : null;
  function startsInPlace({ activePx, extreme }: Algo): boolean {
    // One that was placed with its activation price already passed has none.
    if (!activePx || isAt(activePx, activation)) return true;
    // One that trails has no more use for that price, and to replace it after an add would lose its best price.
    return extreme !== null && (stretch?.earlierEntryPrices ?? []).some((entry) => isAt(activePx, activation, entry));
  }
  const kinds = [
    {
      name: 'stop-loss and take-profit',
      isWanted: Boolean(stopLoss || takeProfit),
      resting: stops.filter(({ callbackRatio }) => !callbackRatio),
      isRight: (stop: Algo) => isInPlace(stop, 'slTriggerPx', loss) && isInPlace(stop, 'tpTriggerPx', takeProfit),
    },
    {
      name: 'trailing stop',
      isWanted: trailingStop !== null,
      resting: stops.filter(({ callbackRatio }) => callbackRatio),
      isRight: (stop: Algo) => trailingStop?.percent.div(100).eq(stop.callbackRatio) && startsInPlace(stop),
    },
  ];
  for (const { name, isWanted, resting, isRight } of kinds) {
    const [size, wanted] = [sum(resting.map(({ sz }) => sz ?? ZERO)), isWanted ? covered.size.abs() : ZERO];
    if (!size.eq(wanted)) return `the ${name} covers ${size}, not ${wanted}`;
    const wrong = resting.find((stop) => !isRight(stop) || stop.side !== (covered.size.gt(0) ? 'sell' : 'buy'));
    if (wrong)
      return `the ${name} (${wrong.side} ${wrong.slTriggerPx}/${wrong.tpTriggerPx}/${wrong.activePx}) does not fit an entry at ${covered.entryPrice}`;
  }
  return null;
}

function protectionCheck(isOpen: boolean): Check {
  return (evidence, expect) => {
    const { context } = evidence.account.parts;
    for (const script of evidence.scripts) {
      const { bot } = script;
      const instrument = context.instruments.get(script.instrument) as Instrument;
      const covered = coveredOn(evidence, bot, instrument);
      if (covered.size.isZero() === isOpen || !(bot.stopLoss || bot.takeProfit || bot.trailingStop)) continue;
      const complaint = complaintAbout(evidence, bot, instrument, covered);
      expect(complaint === null, () => `${script.instrument}: ${complaint}`);
    }
  };
}

export const PROTECTION_CHECKS: Record<string, Check> = {
  'a position has exactly the protection that its settings ask for': protectionCheck(true),
  'no stop outlives its position': protectionCheck(false),
};
