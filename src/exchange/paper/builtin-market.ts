import type { Clock } from '../../domain/clock.js';
import { type Decimal, type DecimalText, decimal } from '../../domain/decimal.js';
import type { Instrument, Quote } from '../../domain/instrument.js';
import { failed, type Market, type Outcome, succeeded } from '../../domain/market.js';
import { BUILTIN_INSTRUMENTS } from './builtin-instruments.js';

/** With no spread. */
export function quoteAt(price: Decimal): Quote {
  return { bid: price, ask: price, last: price };
}

function knownInstrument(id: string): Instrument | null {
  return BUILTIN_INSTRUMENTS.get(id)?.instrument ?? null;
}

/** A market with no network and no spread, whose prices move only through `setPrice`. Give each account its own. */
export function createBuiltinMarket(clock: Clock): Market {
  const prices = new Map([...BUILTIN_INSTRUMENTS].map(([id, { referencePrice }]) => [id, referencePrice]));
  const watchers = new Set<{ id: string; listener: (quote: Quote) => void }>();

  return {
    now: (): number => clock.now(),
    prepare: async (): Promise<Outcome<void>> => succeeded(undefined),
    knownInstrument,
    instrument: async (id: string): Promise<Outcome<Instrument | null>> => succeeded(knownInstrument(id)),
    async quote(id: string): Promise<Outcome<Quote>> {
      const price = prices.get(id);
      if (price) return succeeded(quoteAt(price));
      const message = `${id} is not in the builtin table of instruments: set marketData: okx to trade it on paper`;
      return failed({ kind: 'refused', code: 'unknown_instrument', message });
    },
    watch(id: string, listener: (quote: Quote) => void): () => void {
      const watcher = { id, listener };
      watchers.add(watcher);
      return (): void => void watchers.delete(watcher);
    },
    setPrice(id: string, text: DecimalText): void {
      const price = decimal(text);
      if (!prices.has(id) || price.lte(0)) return;
      prices.set(id, price);
      for (const watcher of [...watchers]) {
        if (watcher.id === id && watchers.has(watcher)) watcher.listener(quoteAt(price));
      }
    },
    close: async (): Promise<void> => watchers.clear(),
  };
}
