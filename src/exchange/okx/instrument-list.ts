import type { Clock } from '../../domain/clock.js';
import { type Instrument, parseInstrumentId } from '../../domain/instrument.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { InstrumentType } from './endpoints.js';
import { MalformedReply, type Row } from './fields.js';
import { isAnnouncement, readInstrument } from './market-rows.js';
import { parsed } from './reply.js';
import type { Rest } from './rest.js';

const MAX_AGE_MS = 3_600_000;
/** However many alerts name an unlisted instrument, the list is fetched no more often than this. */
const MIN_INTERVAL_MS = 1000;

/** The instruments of one type. */
export interface InstrumentList {
  known(id: string): Instrument | null;
  find(id: string, isSuspect: boolean): Promise<Outcome<Instrument | null>>;
  loadIfOld(): Promise<Outcome<void>>;
  close(): void;
}

export function createInstrumentList(
  instType: InstrumentType,
  { rest, clock, redact }: { rest: Rest; clock: Clock; redact: Redact },
): InstrumentList {
  /** A malformed row fails its own instrument only, and is never taken for a delisting. */
  let entries = new Map<string, Outcome<Instrument>>();
  let loadedAt = -Infinity;
  let askedAt = -Infinity;
  let loading: Promise<Outcome<void>> | null = null;
  let nextLoad: Promise<Outcome<void>> | null = null;
  let endPause: (() => void) | null = null;

  function readList(rows: readonly Row[]): void {
    const list = new Map<string, Outcome<Instrument>>();
    for (const row of rows) {
      const name = typeof row.instId === 'string' ? parseInstrumentId(row.instId) : null;
      if (!name || isAnnouncement(row)) continue;
      list.set(
        name.id,
        parsed(() => readInstrument(row, name), redact),
      );
    }
    // Only dated futures can all end at once.
    if (list.size === 0 && entries.size > 0 && instType !== 'FUTURES') throw new MalformedReply('data is empty');
    entries = list;
    loadedAt = clock.elapsedMs();
  }

  function load(): Promise<Outcome<void>> {
    if (loading) return loading;
    askedAt = clock.elapsedMs();
    loading = rest.read('publicGetPublicInstruments', { instType }, readList).finally(() => {
      loading = null;
    });
    return loading;
  }

  function pause(): Promise<void> {
    const waitMs = askedAt + MIN_INTERVAL_MS - clock.elapsedMs();
    return new Promise((resolve) => {
      if (waitMs <= 0) return resolve();
      const cancel = clock.after(waitMs, resolve);
      endPause = (): void => {
        cancel();
        resolve();
      };
    });
  }

  /** A request already on its way may predate the change that the caller suspects, so callers share the next one. */
  function loadAnew(): Promise<Outcome<void>> {
    nextLoad ??= (async (): Promise<Outcome<void>> => {
      await loading;
      await pause();
      nextLoad = null;
      return load();
    })();
    return nextLoad;
  }

  const isOld = (): boolean => clock.elapsedMs() - loadedAt > MAX_AGE_MS;

  function known(id: string): Instrument | null {
    const entry = entries.get(id);
    return entry?.ok ? entry.value : null;
  }

  return {
    known,
    async find(id: string, isSuspect: boolean): Promise<Outcome<Instrument | null>> {
      const cached = known(id);
      if (cached && !isSuspect) {
        if (isOld()) void loadAnew();
        return succeeded(cached);
      }
      const loaded = await ((loadedAt === -Infinity && loading) || loadAnew());
      return loaded.ok ? (entries.get(id) ?? succeeded(null)) : loaded;
    },
    loadIfOld: async (): Promise<Outcome<void>> => (isOld() ? load() : succeeded(undefined)),
    close: (): void => endPause?.(),
  };
}
