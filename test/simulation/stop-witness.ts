import type { Account } from '../stand-in/account.js';
import type { Algo } from '../stand-in/records.js';
import type { Direction, Stretch, Stretches } from './stretches.js';

export const LEGS = ['slTriggerPx', 'tpTriggerPx'] as const;
export type Leg = (typeof LEGS)[number];

/** The life of one stop on the exchange. */
export interface StopHistory {
  algo: Algo;
  direction: Direction;
  /** The bot's position in that direction when it arrived, if there was one. */
  stretch: Stretch | null;
  /** It came with an entry's fill. */
  isAttached: boolean;
  /** Each time that the bridge set its prices. */
  settings: ({ at: number } & Record<Leg, string>)[];
  moves: { at: number; leg: Leg; price: string; stretch: Stretch }[];
  /** When a trailing stop began to trail. */
  activeAt: number | null;
  endedAt: number | null;
  isCanceledByHand: boolean;
}

export function createStopWitness(account: Account, stretchesOf: (instrument: string) => Stretches) {
  const histories = new Map<Algo, StopHistory>();
  let isMoving = false;

  function begin(algo: Algo): StopHistory {
    const direction = algo.side === 'sell' ? 'long' : 'short';
    const held = stretchesOf(algo.instrument.instId).current();
    const isAttached = account.parts.orders.register
      .all()
      .some(({ attachments }) => attachments.some(({ attachAlgoClOrdId }) => attachAlgoClOrdId === algo.algoClOrdId));
    const history: StopHistory = {
      ...{ algo, direction, isAttached, stretch: held?.direction === direction ? held : null },
      ...{ settings: [], moves: [], activeAt: algo.extreme && account.now(), endedAt: null, isCanceledByHand: false },
    };
    histories.set(algo, history);
    return history;
  }

  account.onChange((change) => {
    const at = account.now();
    if (change.kind === 'algo') {
      const { algo } = change;
      const history = histories.get(algo) ?? begin(algo);
      if (algo.state !== 'live') history.endedAt ??= at;
      else if (!isMoving) history.settings.push({ at, slTriggerPx: algo.slTriggerPx, tpTriggerPx: algo.tpTriggerPx });
    }
    if (change.kind !== 'price') return;
    for (const history of histories.values()) {
      const { instrument, activePx, side } = history.algo;
      if (instrument !== change.instrument || !activePx || history.endedAt !== null) continue;
      if (side === 'sell' ? instrument.last.gte(activePx) : instrument.last.lte(activePx)) history.activeAt ??= at;
    }
  });

  return {
    on: (instrument: string) => [...histories.values()].filter(({ algo }) => algo.instrument.instId === instrument),
    moveByHand(algo: Algo, leg: Leg, price: string): void {
      const stretch = stretchesOf(algo.instrument.instId).current();
      isMoving = true;
      try {
        account.moveStopByHand(algo.algoId, { [leg === 'slTriggerPx' ? 'newSlTriggerPx' : 'newTpTriggerPx']: price });
      } finally {
        isMoving = false;
      }
      if (stretch) histories.get(algo)?.moves.push({ at: account.now(), leg, price, stretch });
    },
    cancelByHand(algo: Algo): void {
      Object.assign(histories.get(algo) ?? {}, { isCanceledByHand: true });
      account.cancelByHand(algo.algoId);
    },
  };
}
