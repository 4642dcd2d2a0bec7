import type { OddRow, Push } from '../../domain/exchange.js';
import type { Log } from '../../domain/log.js';
import type { Failure } from '../../domain/market.js';
import type { Reason } from '../../domain/reason.js';
import type { Redact } from '../../domain/redaction.js';
import { digits, instrumentOf, type Row, unlessMalformed } from './fields.js';
import { parsed } from './reply.js';

const MAX_REMEMBERED = 10_000;
/** For the first listener, who comes only after the first reads. */
const MAX_WAITING = 100;

type Notice = Push & { kind: 'odd_row' };

/** Tells the log and the listeners of what had to be left out, once however often it is read. */
export interface OddRows {
  /** The rows that `read` makes something of. `what` names one of them, such as "a fill". */
  readEach<T>(what: string, rows: readonly Row[], read: (row: Row) => T | null): T[];
  report(what: string, row: Row, failure: Failure, isMissedPush?: boolean): void;
  tell(notice: Omit<Notice, 'kind'>): void;
  subscribe(listener: (push: Push) => void): () => void;
}

function oddRowReason(what: string, subject: string | null, { code, message }: Failure): Reason {
  return { code, message: `${what}${subject ? ` of ${subject}` : ''} could not be read (${message})` };
}

/** For the lists that are a state, in which a missing row would mean flat or empty. */
export function splitOddRows<T>(
  what: string,
  rows: readonly Row[],
  { read, subjectOf, redact }: { read(row: Row): T | null; subjectOf(row: Row): string; redact: Redact },
): { items: T[]; oddRows: OddRow[] } {
  const items: T[] = [];
  const oddRows: OddRow[] = [];
  for (const row of rows) {
    const item = parsed(() => read(row), redact);
    if (item.ok) {
      if (item.value !== null) items.push(item.value);
      continue;
    }
    const subject = unlessMalformed(() => subjectOf(row));
    oddRows.push({ subject, failure: { kind: 'unavailable', ...oddRowReason(what, subject, item.failure) } });
  }
  return { items, oddRows };
}

export function createOddRows({ log, redact }: { log: Log; redact: Redact }): OddRows {
  const listeners = new Set<{ listener: (push: Push) => void }>();
  const told = new Set<string>();
  const waiting: Notice[] = [];

  /** A row can turn up inside a call that the listener itself made. A gap in the stream must be known at once. */
  function hand(notice: Notice, entry: { listener: (push: Push) => void }): void {
    if (notice.isMissedPush) entry.listener(notice);
    else queueMicrotask(() => listeners.has(entry) && entry.listener(notice));
  }

  function push(notice: Notice): void {
    if (listeners.size === 0 && waiting.length < MAX_WAITING) waiting.push(notice);
    for (const entry of listeners) hand(notice, entry);
  }

  function tell(notice: Omit<Notice, 'kind'>): void {
    log.warn(notice.reason.message.replace(/^./, (first) => first.toUpperCase()));
    push({ kind: 'odd_row', ...notice });
  }

  function report(what: string, row: Row, failure: Failure, isMissedPush: boolean = false): void {
    const instrument = unlessMalformed(() => instrumentOf(row));
    const [id] = ['billId', 'ordId', 'algoId'].flatMap((field) => unlessMalformed(() => digits(row, field)) ?? []);
    const reason = oddRowReason(id ? `${what} (id ${id.slice(0, 30)})` : what, instrument, failure);
    const notice = { instrument, reason, ...(isMissedPush && { isMissedPush }) };
    const key = `${what} ${instrument} ${id}`;
    if (told.has(key)) {
      if (isMissedPush) push({ kind: 'odd_row', ...notice });
      return;
    }
    if (told.size >= MAX_REMEMBERED) told.clear();
    told.add(key);
    tell(notice);
  }

  return {
    report,
    tell,
    readEach: <T>(what: string, rows: readonly Row[], read: (row: Row) => T | null): T[] =>
      rows.flatMap((row) => {
        const item = parsed(() => read(row), redact);
        if (!item.ok) report(what, row, item.failure);
        return item.ok && item.value !== null ? [item.value] : [];
      }),
    subscribe(listener: (push: Push) => void): () => void {
      const entry = { listener };
      listeners.add(entry);
      for (const notice of waiting.splice(0)) hand(notice, entry);
      return (): void => void listeners.delete(entry);
    },
  };
}
