import { decimal, roundDown, ZERO } from '../../src/domain/decimal.js';
import type { Instrument } from '../stand-in/instruments.js';
import { createHand } from './hand.js';
import { createRandom } from './random.js';
import { START } from './timeline.js';
import { PRIVATE } from './witness.js';
import type { World } from './world.js';

/** Moves the price. The order of the first stop that this fires fills only `size`, or all are refused if that is null. */
export function setPriceAndFailStops(
  { account }: Pick<World, 'account'>,
  instId: string,
  price: string,
  size: string | null,
) {
  const { maxMktSz } = account.parts.context.instruments.get(instId) as Instrument;
  if (size === null) account.list({ instId, maxMktSz: '0' });
  else account.fillNextInPart({ instId, size });
  account.setPrice(instId, price);
  account.list({ instId, maxMktSz });
  account.parts.orders.shortFills.length = 0;
}

/** What happens on the exchange without the bridge: prices move, orders fill, money is paid, and the user acts. */
export function startOutside(world: World): void {
  const { account, timeline, mix, witness } = world;
  const random = createRandom(world.seed, 'outside');
  const { between, chance, pick } = random;
  const { context, orders, algos } = account.parts;
  const repeat = (count: number, act: () => void) =>
    Array.from({ length: count }, () => timeline.at(world.drawMoment(random, 2000), act));

  function movePrice(instrument: Instrument): void {
    const { instId, last, tickSz, lotSz, minSz } = instrument;
    const basisPoints = mix.hasPriceJumps && chance(0.35) ? between(-350, 350) : between(-25, 25);
    const price = roundDown(last.times(10_000 + basisPoints).div(10_000), decimal(tickSz)).toFixed();
    const stops = algos.register.open(instrument);
    if (stops.length === 0 || !chance(mix.stopFailureRate)) {
      account.setPrice(instId, price);
      return;
    }
    const part = roundDown((stops[0]?.sz ?? ZERO).div(2), decimal(lotSz));
    setPriceAndFailStops(world, instId, price, pick([null, '0', part.gte(minSz) ? part.toFixed() : '0']));
    for (const { state, order } of stops) {
      if (state === 'order_failed') world.count("stop's order refused");
      if (order?.state === 'canceled') world.count("stop's order cut short");
      if (state === 'order_failed' || order?.state === 'canceled') witness.meddledWith.add(instId);
    }
  }

  function fillRestingInPart(instrument: Instrument): void {
    const order = orders.register.open(instrument).find(({ px, tag }) => px && tag !== PRIVATE);
    const size = order && roundDown(order.quantity.minus(order.accFillSz).div(2), decimal(instrument.lotSz));
    if (!order || !size?.gte(instrument.minSz)) return;
    world.count('limit order filled in part');
    account.fill(order.ordId, size.toFixed());
  }

  function pay({ instId, instType }: Instrument): void {
    const bills = account.parts.bills.all.length;
    if (instType === 'SWAP') account.payFunding(instId, pick(['0.001', '-0.0007', '0.004']));
    if (instType === 'FUTURES') account.settle(instId);
    if (account.parts.bills.all.length > bills) world.count(instType === 'SWAP' ? 'funding' : 'settlement', instId);
  }

  for (const script of world.scripts) {
    const instrument = context.instruments.get(script.instrument) as Instrument;
    const hand = createHand(world, random, script, instrument);

    function race(): void {
      if (!world.isStormy()) return;
      if (mix.hasHandTrades && chance(0.3)) hand.meddle();
      else if (mix.hasMovedStops && chance(0.1)) hand.moveStop();
      else if (mix.hasPayments && chance(0.2)) pay(instrument);
      else if (chance(0.2)) fillRestingInPart(instrument);
      else movePrice(instrument);
    }
    account.onChange((change) => {
      const changed = change.kind === 'order' ? change.order : change.kind === 'algo' ? change.algo : null;
      if (mix.hasRaces && changed?.instrument === instrument && chance(0.25))
        timeline.after(between(1, mix.latencyMs * 5), race);
    });

    repeat(mix.durationMs / 2000, () => movePrice(instrument));
    if (mix.hasLimitOrders) repeat(3, () => fillRestingInPart(instrument));
    if (mix.hasMovedStops) repeat(between(1, 3), hand.moveStop);
    if (mix.hasPayments) {
      repeat(between(1, 3), () => pay(instrument));
      timeline.at(between(START, world.calmAt - 1), () => pay(instrument));
    }
    if (!mix.hasHandTrades) continue;
    if (mix.hasOwnPositions && chance(0.5)) timeline.at(START + between(0, 2000), hand.meddle);
    repeat(between(0, 4), hand.meddle);
    repeat(between(0, 1), hand.tradePrivately);
  }
}
