import { type Decimal, sum, ZERO } from '../../src/domain/decimal.js';
import type { Account } from '../stand-in/account.js';
import type { Fill, Order } from '../stand-in/records.js';
import { SPOT } from './bots.js';
import type { Script } from './script.js';

/** The tag of an order that is the user's own business: spot, the other margin mode, or a limit far from the price. */
export const PRIVATE = 'private';

/** What a bot has on one instrument. */
export interface Exposure {
  /** Negative when short. On spot, the coins that the bot's orders have brought in. */
  position: Decimal;
  /** The unfilled size of its open entries. */
  pending: Decimal;
}

export type Witness = ReturnType<typeof createWitness>;

export function isEntry(order: Order): boolean {
  return order.clOrdId !== '' && (order.instrument.instId === SPOT ? order.side === 'buy' : !order.reduceOnly);
}

/** The true history of the account, taken from the exchange and not from the bridge. */
export function createWitness(account: Account, scripts: readonly Script[], trace: ((line: string) => void) | null) {
  const positions = new Map<string, Decimal>();
  /** In long/short mode, what is still open on the side that the bot has turned away from. It is the user's. */
  const otherSides = new Map<string, Decimal>();
  const fills: (Fill & { instrument: string; before: Decimal; after: Decimal; otherSide: Decimal })[] = [];
  /** What all the bots had as each entry arrived, that entry included. */
  const exposuresAtEntry = new Map<Order, Map<string, Exposure>>();
  /** The coins that the bot's stops and sales could sell between them, each time that may have changed. */
  const spotOffers: { at: number; offers: { id: string; size: Decimal }[]; held: Decimal }[] = [];
  const prices = scripts.map(({ instrument }) => ({ instrument, at: 0, price: priceOf(instrument) }));
  const position = (instrument: string) => positions.get(instrument) ?? ZERO;

  function priceOf(instrument: string): Decimal {
    return account.parts.context.instruments.get(instrument)?.last ?? ZERO;
  }

  function exposureIn(instrument: string): Exposure {
    const open = account.parts.orders.register.open().filter((order) => order.instrument.instId === instrument);
    const pending = sum(open.filter(isEntry).map((order) => order.quantity.minus(order.accFillSz)));
    return { position: position(instrument), pending };
  }

  function noteFill(order: Order, fill: Fill): void {
    const { instId: instrument, base } = order.instrument;
    const change = order.side === 'buy' ? fill.size : fill.size.neg();
    let [before, otherSide] = [position(instrument), otherSides.get(instrument) ?? ZERO];
    const sign = { long: 1, short: -1, net: 0 }[order.posSide];
    if (before.times(sign).lt(0) || otherSide.times(sign).gt(0)) {
      if (!order.clOrdId) return void otherSides.set(instrument, otherSide.plus(change));
      [before, otherSide] = [otherSide, before];
    }
    const after = before.plus(change).plus(instrument === SPOT && fill.feeCcy === base ? fill.fee : ZERO);
    positions.set(instrument, after);
    otherSides.set(instrument, otherSide);
    fills.push({ ...fill, instrument, before, after, otherSide });
  }

  function noteOrder(order: Order, fill: Fill | null): void {
    const instrument = order.instrument.instId;
    if (isEntry(order) && !exposuresAtEntry.has(order)) {
      exposuresAtEntry.set(order, new Map(scripts.map((script) => [script.instrument, exposureIn(script.instrument)])));
    }
    if (fill && order.tag !== PRIVATE) noteFill(order, fill);
    trace?.(
      `okx   ${instrument} order ${order.ordId} ${order.clOrdId || order.algoClOrdId || order.tag || order.category} ${order.side} ${order.accFillSz}/${order.sz} at ${order.px ?? 'market'} ${order.state}; position ${position(instrument)}`,
    );
  }

  function noteSpotOffer(): void {
    const { orders, algos } = account.parts;
    const stops = algos.register.open().filter(({ instrument }) => instrument.instId === SPOT);
    const sales = orders.register
      .open()
      .filter(({ instrument, side, clOrdId }) => instrument.instId === SPOT && side === 'sell' && clOrdId);
    const offers = [
      ...stops.map(({ algoClOrdId, sz }) => ({ id: algoClOrdId, size: sz ?? ZERO })),
      ...sales.map(({ clOrdId, quantity, accFillSz }) => ({ id: clOrdId, size: quantity.minus(accFillSz) })),
    ];
    if (offers.length > 0) spotOffers.push({ at: account.now(), offers, held: position(SPOT) });
  }

  account.onChange((change) => {
    if (change.kind === 'order') noteOrder(change.order, change.fill);
    if (change.kind === 'order' || change.kind === 'algo') noteSpotOffer();
    if (change.kind === 'price') {
      prices.push({ instrument: change.instrument.instId, at: account.now(), price: change.instrument.last });
      trace?.(`okx   ${change.instrument.instId} price ${change.instrument.last}`);
    }
    if (change.kind === 'algo') {
      const { instrument, algoClOrdId, sz, state } = change.algo;
      trace?.(`okx   ${instrument.instId} stop ${algoClOrdId} of ${sz} ${state}`);
    }
  });

  return {
    fills,
    exposuresAtEntry,
    spotOffers,
    position,
    priceOf,
    /** Every price that the instrument had between two times. */
    pricesBetween(instrument: string, from: number, to: number): Decimal[] {
      const own = prices.filter((each) => each.instrument === instrument && each.at <= to);
      return own.slice(own.findLastIndex(({ at }) => at < from)).map(({ price }) => price);
    },
    /** Instruments on which the exchange canceled part of an entry. */
    cutShort: new Set<string>(),
    /** Instruments on which something other than the bot has changed its position or orders. */
    meddledWith: new Set<string>(),
    /** Instruments on which the user has opened or enlarged a position in the bot's margin mode. */
    enlargedByHand: new Set<string>(),
  };
}
