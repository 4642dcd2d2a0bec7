import type { Clock } from '../../domain/clock.js';
import { type Instrument, type InstrumentName, parseInstrumentId } from '../../domain/instrument.js';
import { type Failure, failed, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { Listing } from '../listing.js';
import type { InstrumentType } from './endpoints.js';
import { instrumentOf, MalformedReply, type Row } from './fields.js';
import { essentialsOf, isAnnouncement, readInstrument } from './market-rows.js';
import type { OddRows } from './odd-rows.js';
import { parsed } from './reply.js';
import type { Rest } from './rest.js';
import { createSpotCaps } from './spot-caps.js';

/** OKX can change what a contract is worth, and an entry that goes by the old figure is many times too large. */
const MAX_AGE_MS: Record<InstrumentType, number> = { SPOT: 3_600_000, SWAP: 120_000, FUTURES: 120_000 };
/** However many alerts name an unlisted instrument, the list is fetched no more often than this. */
const MIN_INTERVAL_MS = 1000;

/** The instruments of one type. */
export interface InstrumentList {
  known(id: string): Instrument | null;
  find(id: string, isSuspect: boolean): Promise<Outcome<Instrument | null>>;
  loadIfOld(): Promise<Outcome<void>>;
  close(): void;
}

/** An odd row is never taken for a delisting. Its instrument goes by the last good one, so that exits still leave. */
type Entry = { listing: Listing; oddity: null } | { listing: Listing | null; oddity: Failure };

export function createInstrumentList(
  instType: InstrumentType,
  { rest, clock, redact, oddRows }: { rest: Rest; clock: Clock; redact: Redact; oddRows?: OddRows },
): InstrumentList {
  const caps = createSpotCaps({ rest, clock });
  let entries = new Map<string, Entry>();
  let loadedAt = -Infinity;
  let askedAt = -Infinity;
  let loading: Promise<Outcome<void>> | null = null;
  let nextLoad: Promise<Outcome<void>> | null = null;
  let endPause: (() => void) | null = null;

  function readEntry(row: Row, name: InstrumentName): Entry {
    const whole = parsed(() => readInstrument(row, name), redact);
    if (whole.ok) return { listing: whole.value, oddity: null };
    const essentials = parsed(() => readInstrument(essentialsOf(row), name), redact);
    const before = entries.get(name.id)?.listing ?? null;
    const limits = before && {
      marketCap: before.marketCap,
      maxLeverage: before.maxLeverage,
      expiresAt: before.expiresAt,
    };
    return { listing: essentials.ok ? { ...essentials.value, ...limits } : before, oddity: whole.failure };
  }

  function readList(rows: readonly Row[]): void {
    const list = new Map<string, Entry>();
    const nameless: Failure[] = [];
    for (const row of rows.filter((each) => !isAnnouncement(each))) {
      const name = parsed(() => parseInstrumentId(instrumentOf(row)), redact);
      if (!name.ok) nameless.push(name.failure);
      else if (name.value) list.set(name.value.id, readEntry(row, name.value));
    }
    const missing = [...entries].filter(([id]) => !list.has(id));
    const [oddity] = nameless;
    if (oddity && missing.length <= nameless.length)
      for (const [id, { listing }] of missing) list.set(id, { listing, oddity });
    // Only dated futures can all end at once.
    if (list.size === 0 && entries.size > 0 && instType !== 'FUTURES') throw new MalformedReply('data is empty');
    entries = list;
    loadedAt = clock.elapsedMs();
  }

  function load(): Promise<Outcome<void>> {
    if (loading) return loading;
    askedAt = clock.elapsedMs();
    const isFirst = loadedAt === -Infinity;
    loading = rest
      .read('publicGetPublicInstruments', { instType }, readList)
      .then(async (loaded) => {
        if (isFirst) await refreshCaps();
        return loaded;
      })
      .finally(() => {
        loading = null;
      });
    return loading;
  }

  async function refreshCaps(): Promise<void> {
    if (instType !== 'SPOT') return;
    await caps.refreshIfOld(() => [...entries.values()].flatMap(({ listing }) => listing?.quoteCurrency ?? []));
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

  const isOld = (): boolean => clock.elapsedMs() - loadedAt > MAX_AGE_MS[instType];

  function known(id: string): Instrument | null {
    const entry = entries.get(id);
    // Only an instrument that somebody asks about is worth a report.
    if (entry?.oddity) oddRows?.report('the listing', { instId: id }, entry.oddity);
    return entry?.listing ? caps.converted(entry.listing) : null;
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
      if (!loaded.ok) return loaded;
      const [instrument, oddity] = [known(id), entries.get(id)?.oddity];
      return !instrument && oddity ? failed(oddity) : succeeded(instrument);
    },
    async loadIfOld(): Promise<Outcome<void>> {
      if (isOld()) return load();
      void refreshCaps();
      return succeeded(undefined);
    },
    close: (): void => endPause?.(),
  };
}
