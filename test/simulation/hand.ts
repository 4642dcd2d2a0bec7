import { Decimal, decimal, roundDown } from '../../src/domain/decimal.js';
import type { Instrument } from '../stand-in/instruments.js';
import { Rejection, type Side, type Slot } from '../stand-in/records.js';
import { SPOT, UNITS } from './bots.js';
import type { Random } from './random.js';
import type { Script } from './script.js';
import { LEGS } from './stop-witness.js';
import type { Direction } from './stretches.js';
import { PRIVATE } from './witness.js';
import type { World } from './world.js';

/** By name. One that cannot be done just now is falsy. */
type Acts = Record<string, (() => void) | false | null | undefined>;

/** OKX refuses the user too: in a spell of refusals, above a hidden cap, or for coins that are not yet free. */
function unlessRefused(act: () => void): () => void {
  return () => {
    try {
      act();
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
    }
  };
}

/** What the user, or a liquidation, does to one instrument behind the bot's back. */
export function createHand(world: World, { between, chance, pick }: Random, { bot }: Script, instrument: Instrument) {
  const { account, timeline, mix, witness } = world;
  const { orders, algos, ledger } = account.parts;
  const { instId } = instrument;
  const unit = decimal(UNITS[instId]?.size ?? '1');
  const stretches = witness.stretchesOf(instId);
  // While the balance is wrong, nothing tells a sale of the user's coins from one of the bot's.
  const mayTakeCoins = !mix.badDay?.wrongBalances;
  const inLots = (size: Decimal) => roundDown(size, decimal(instrument.lotSz));
  const priceAt = (share: Decimal | string) => roundDown(instrument.last.times(share), decimal(instrument.tickSz));
  const slotOf = (direction: Direction): Omit<Slot, 'instrument'> => ({
    tdMode: bot.marginMode,
    posSide: mix.isLongShort ? direction : 'net',
  });

  function perform(acts: Acts): void {
    const possible = Object.entries(acts).filter(([, act]) => act);
    if (possible.length === 0) return;
    const [name, act] = pick(possible) as [string, () => void];
    world.count(name, instId);
    witness.meddledWith.add(instId);
    act();
  }

  function trade(direction: Direction, how: 'open' | 'close', size: Decimal): void {
    const side: Side = (direction === 'long') === (how === 'open') ? 'buy' : 'sell';
    if (how === 'open') witness.enlargedByHand.add(instId);
    const capped = Decimal.min(size, instrument.maxMktSz, instrument.hiddenCap || size).toFixed();
    account.tradeByHand(instId, side, capped, { ...slotOf(direction), reduceOnly: how === 'close' });
  }

  function onContracts(): Acts {
    const held = (['long', 'short'] as const).filter((each) => stretches.heldIn(each).gt(0));
    const direction = pick(held.length > 0 ? held : (['long', 'short'] as const));
    const other = direction === 'long' ? 'short' : 'long';
    const size = stretches.heldIn(direction);
    const part = inLots(size.div(2));
    const position = ledger.position({ instrument, ...slotOf(direction) });
    if (!position || size.isZero()) {
      return { 'opening by hand': mix.hasOwnPositions && (() => trade(direction, 'open', unit.times(between(1, 2)))) };
    }
    const penalty = decimal(pick(['0', instrument.isInverse ? '0.00004' : '2']));
    const mayTurn = mix.hasOwnPositions && size.lt(instrument.maxMktSz);
    return {
      'close by hand': () => trade(direction, 'close', size),
      'reduction by hand': part.gt(0) && (() => trade(direction, 'close', part)),
      'add by hand': () => trade(direction, 'open', unit),
      'flip by hand': mayTurn && !mix.isLongShort && (() => trade(other, 'open', size.plus(unit))),
      'other side by hand': mix.hasOwnPositions && mix.isLongShort && (() => trade(other, 'open', unit)),
      liquidation: () => orders.liquidate(position, 'full_liquidation', size, penalty),
      'partial liquidation': part.gt(0) && (() => orders.liquidate(position, 'partial_liquidation', part, penalty)),
    };
  }

  /** Each of these reaches past the user's own coins, into the bot's. */
  function onCoins(): Acts {
    const kept = inLots(witness.position(instId).times(pick(['0', '0.5'])));
    const size = inLots(decimal(account.available(instrument.base)).minus(kept)).toFixed();
    const isLocked = orders.register.open(instrument).some(({ tag, side }) => tag === PRIVATE && side === 'sell');
    if (!mix.hasOwnPositions || !stretches.current() || isLocked || decimal(size).lt('0.01')) return {};
    const sell = () => account.tradeByHand(instId, 'sell', size, { tag: PRIVATE });
    return {
      'coins sold by hand': mayTakeCoins && (() => witness.takeCoins(sell)),
      'coins transferred': mayTakeCoins && (() => witness.takeCoins(() => account.transferOut(instrument.base, size))),
      'coins locked by hand'() {
        const fields = { tag: PRIVATE, ordType: 'limit', px: priceAt('3').toFixed() };
        const { ordId } = account.tradeByHand(instId, 'sell', size, fields);
        witness.coinLocks.add(ordId);
        const freedAt = Math.min(timeline.now() + between(500, 15_000), world.calmAt - 1);
        timeline.at(freedAt, () => account.cancelByHand(ordId));
      },
    };
  }

  const acts = {
    meddle(): void {
      const resting = orders.register.open(instrument).find(({ px, tag }) => px && tag !== PRIVATE);
      const [stop] = algos.register.open(instrument);
      perform({
        ...(instId === SPOT ? onCoins() : onContracts()),
        'order canceled by hand': resting && (() => account.cancelByHand(resting.ordId)),
        'stop canceled by hand': stop && (() => witness.stops.cancelByHand(stop)),
      });
    },

    moveStop(): void {
      const stretch = stretches.current();
      const stops = witness.stops
        .on(instId)
        .filter((stop) => stop.endedAt === null && !stop.algo.callbackRatio && stretch && stop.stretch === stretch);
      if (stops.length === 0) return;
      const { algo } = pick(stops);
      const leg = pick(LEGS.filter((each) => algo[each]));
      const isBelow = (leg === 'slTriggerPx') === (algo.side === 'sell');
      const distance = decimal(between(1100, 5900)).div(isBelow ? -100_000 : 100_000);
      world.count('stop moved by hand', `${instId} ${leg} ${priceAt(distance.plus(1))}`);
      witness.stops.moveByHand(algo, leg, priceAt(distance.plus(1)).toFixed());
    },

    /** The bridge must neither touch these nor take them for the bot's. */
    tradePrivately(): void {
      if (instId === SPOT && (witness.coinsTaken.length > 0 || witness.coinLocks.size > 0)) return;
      const otherMode = { ...slotOf('long'), tdMode: bot.marginMode === 'cross' ? 'isolated' : 'cross' };
      const farLimit = chance(0.3) && { ordType: 'limit', px: priceAt('0.5').toFixed() };
      const maySell = instId === SPOT && !farLimit && mayTakeCoins && !mix.badDay?.freeLagMs;
      const side = maySell ? pick(['buy', 'sell'] as const) : 'buy';
      world.count("user's own trade", instId);
      const fields = { tag: PRIVATE, ...(instId !== SPOT && otherMode), ...farLimit };
      account.tradeByHand(instId, side, unit.toFixed(), fields);
    },
  };
  return {
    meddle: unlessRefused(acts.meddle),
    moveStop: unlessRefused(acts.moveStop),
    tradePrivately: unlessRefused(acts.tradePrivately),
  };
}
