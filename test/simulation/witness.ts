import { type Decimal, sum, ZERO } from '../../src/domain/decimal.js';
import type { Account } from '../stand-in/account.js';
import type { Instrument } from '../stand-in/instruments.js';
import type { Fill, Order } from '../stand-in/records.js';
import { SPOT } from './bots.js';
import type { Alert, Script } from './script.js';
import { createStopWitness } from './stop-witness.js';
import { createStretches, type Effect, type Stretches } from './stretches.js';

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
  const { context, ledger, orders, bills } = account.parts;
  const byInstrument = new Map(
    scripts.map(({ instrument }) => [instrument, createStretches(context.instruments.get(instrument) as Instrument)]),
  );
  /** All but those of the user's private orders. */
  const fills: (Fill & Effect & { instrument: string })[] = [];
  /** Entries that rested when a position of their side closed. */
  const outlivedEntries: { order: Order; closedAt: number; isByTakenCoins: boolean }[] = [];
  /** Spells in which the bot's resting exits came to more than was held. */
  const excessExits: { instrument: string; from: number; to: number | null }[] = [];
  /** When the user sold or moved coins of the bot's. From then on the wallet has none of the user's own. */
  const coinsTaken: number[] = [];
  let billsSeen = 0;
  /** What all the bots had as each entry arrived, that entry included. */
  const exposuresAtEntry = new Map<Order, Map<string, Exposure>>();
  /** The coins that the bot's stops and sales could sell between them, each time that may have changed. */
  const spotOffers: { at: number; offers: { id: string; size: Decimal }[]; held: Decimal }[] = [];
  const prices = scripts.map(({ instrument }) => ({ instrument, at: 0, price: priceOf(instrument) }));
  const position = (instrument: string) => stretchesOf(instrument).position();

  /** The account tells of no payment, so the bills are caught up with before each use. */
  function stretchesOf(instrument: string): Stretches {
    for (const bill of bills.all.slice(billsSeen)) {
      const script = scripts.find((each) => each.instrument === bill.slot?.instrument.instId);
      if (!bill.order && script && script.bot.marginMode === bill.slot?.tdMode)
        byInstrument.get(script.instrument)?.notePayment(bill);
    }
    billsSeen = bills.all.length;
    return byInstrument.get(instrument) as Stretches;
  }

  function priceOf(instrument: string): Decimal {
    return account.parts.context.instruments.get(instrument)?.last ?? ZERO;
  }

  function exposureIn(instrument: string): Exposure {
    const open = account.parts.orders.register.open().filter((order) => order.instrument.instId === instrument);
    const pending = sum(open.filter(isEntry).map((order) => order.quantity.minus(order.accFillSz)));
    return { position: position(instrument), pending };
  }

  /** `change` may close the bot's position. */
  function watchForClose(instrument: Instrument, change: (stretches: Stretches) => void, order: Order | null): void {
    const stretches = stretchesOf(instrument.instId);
    const held = stretches.current();
    change(stretches);
    if (!held?.end) return;
    for (const entry of orders.register.open(instrument)) {
      if (!isEntry(entry) || !entry.px || (entry.side === 'buy') !== (held.direction === 'long')) continue;
      outlivedEntries.push({ order: entry, closedAt: account.now(), isByTakenCoins: order === null });
    }
  }

  function noteFill(order: Order, fill: Fill): void {
    const avgPx = ledger.position(order)?.avgPx ?? fill.price;
    const note = ({ noteFill }: Stretches) =>
      fills.push({ ...fill, ...noteFill(fill, avgPx), instrument: order.instrument.instId });
    watchForClose(order.instrument, note, order);
  }

  function noteExits(listed: Instrument): void {
    const instrument = listed.instId;
    const exits = orders.register.open(listed).filter((order) => order.clOrdId && order.px && !isEntry(order));
    const isExcess = (['long', 'short'] as const).some((direction) => {
      const own = exits.filter(({ side }) => (side === 'sell') === (direction === 'long'));
      const offered = sum(own.map(({ quantity, accFillSz }) => quantity.minus(accFillSz)));
      return own.length > 0 && offered.gt(stretchesOf(instrument).heldIn(direction));
    });
    const spell = excessExits.find((each) => each.instrument === instrument && each.to === null);
    if (isExcess && !spell) excessExits.push({ instrument, from: account.now(), to: null });
    if (!isExcess && spell) spell.to = account.now();
  }

  function noteOrder(order: Order, fill: Fill | null): void {
    const instrument = order.instrument.instId;
    if (isEntry(order) && !exposuresAtEntry.has(order)) {
      exposuresAtEntry.set(order, new Map(scripts.map((script) => [script.instrument, exposureIn(script.instrument)])));
    }
    if (fill && order.tag !== PRIVATE) noteFill(order, fill);
    noteExits(order.instrument);
    trace?.(
      `okx   ${instrument} order ${order.ordId} ${order.clOrdId || order.algoClOrdId || order.tag || order.category} ${order.posSide} ${order.side} ${order.accFillSz}/${order.sz} at ${order.px ?? 'market'} ${order.state}; position ${position(instrument)}`,
    );
  }

  function noteSpotOffer(): void {
    if (coinsTaken.length > 0) return;
    const stops = account.parts.algos.register.open().filter(({ instrument }) => instrument.instId === SPOT);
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
      const { instrument, algoClOrdId, sz, state, slTriggerPx, tpTriggerPx, activePx } = change.algo;
      trace?.(
        `okx   ${instrument.instId} stop ${algoClOrdId} of ${sz} at ${slTriggerPx}/${tpTriggerPx}/${activePx} ${state}`,
      );
    }
  });

  return {
    fills,
    stretchesOf,
    stops: createStopWitness(account, stretchesOf),
    outlivedEntries,
    excessExits,
    coinsTaken,
    /** `take` sells or moves all of the user's coins, and maybe some of the bot's. */
    takeCoins(take: () => void): void {
      const spot = context.instruments.get(SPOT) as Instrument;
      coinsTaken.push(account.now());
      try {
        take();
      } catch (error) {
        coinsTaken.pop();
        throw error;
      }
      watchForClose(spot, ({ noteCoinsLeft }) => noteCoinsLeft(ledger.wallet(spot.base).cash, account.now()), null);
    },
    /** The ids of the user's orders that locked the bot's coins for a while. */
    coinLocks: new Set<string>(),
    /** When the sender had its first answer to each alert. */
    acknowledgedAt: new Map<Alert, number>(),
    /** Each order of the bridge's that reached the exchange, with the code that it got. */
    orderRequests: [] as { instrument: string; at: number; closes: boolean; code: string }[],
    garblings: [] as { instrument: string; from: number; to: number }[],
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
