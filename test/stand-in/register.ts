import type { Instrument } from './instruments.js';

/** Orders or algos, indexed by OKX's id, the client's id and, while open, the instrument. */
export function createRegister<T extends { instrument: Instrument }>(
  idsOf: (item: T) => [id: string, clientId: string],
  keepFinished: () => number,
) {
  const byId = new Map<string, T>();
  const byClientId = new Map<string, T>();
  const open = new Set<T>();
  const openByInstrument = new Map<Instrument, Set<T>>();
  const finished = new Map<number, T>();
  let finishedCount = 0;

  return {
    add(item: T): void {
      const [id, clientId] = idsOf(item);
      byId.set(id, item);
      if (clientId) byClientId.set(clientId, item);
      open.add(item);
      openByInstrument.set(item.instrument, (openByInstrument.get(item.instrument) ?? new Set<T>()).add(item));
    },
    /** Carries an open one over to a renamed instrument. */
    move(item: T, instrument: Instrument): void {
      openByInstrument.get(item.instrument)?.delete(item);
      item.instrument = instrument;
      openByInstrument.set(instrument, (openByInstrument.get(instrument) ?? new Set<T>()).add(item));
    },
    finish(item: T): void {
      open.delete(item);
      openByInstrument.get(item.instrument)?.delete(item);
      finished.set(finishedCount++, item);
      while (finished.size > keepFinished()) {
        const turn = finishedCount - finished.size;
        const oldest = finished.get(turn) as T;
        const [id, clientId] = idsOf(oldest);
        finished.delete(turn);
        byId.delete(id);
        if (byClientId.get(clientId) === oldest) byClientId.delete(clientId);
      }
    },
    /** OKX's id wins; a client id finds its newest use. */
    find: (id: string, clientId = '') => (id ? byId.get(id) : byClientId.get(clientId)),
    isOpen: (item: T | undefined): boolean => item !== undefined && open.has(item),
    all: () => [...byId.values()],
    open: (instrument?: Instrument) => [...(instrument ? (openByInstrument.get(instrument) ?? []) : open)],
  };
}
