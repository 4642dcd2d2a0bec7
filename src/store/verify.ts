import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AuditLog, Verification } from '../domain/store.js';
import { censusProblem, emptyCensus, enterSeal, takeCensus } from './census.js';
import { type ChainHead, EMPTY_CHAIN, hashEvent, readHead, type Seal } from './chain.js';
import type { Database, Sql } from './database.js';
import { type EventRow, SEAL_ONLY } from './rows.js';
import { checkSeal, sealsIn } from './seal-check.js';

/** Each chunk is a read of its own, so that a long check holds up neither writers nor checkpoints. */
const CHUNK_EVENTS = 500;

type CheckedEvent =
  { problem: string } | { problem: null; event: EventRow; seals: { seal: Seal; isRowsOwn: boolean }[] };

async function checkEvent(sql: Sql, previous: ChainHead, event: EventRow): Promise<CheckedEvent> {
  const { sequence } = event;
  if (sequence !== previous.sequence + 1) return { problem: `event ${previous.sequence + 1} was removed` };
  if (event.hash !== hashEvent(previous.hash, event)) return { problem: `event ${sequence} was changed` };
  const checks = await Promise.all(
    sealsIn(event).map(async (seal) => ({ seal, check: await checkSeal(sql, seal, sequence) })),
  );
  const seals = [];
  for (const { seal, check } of checks) {
    if (check.problem !== null) return check;
    seals.push({ seal, isRowsOwn: check.sealedBy === sequence });
  }
  return { problem: null, event, seals };
}

async function checkChunk(sql: Sql, head: ChainHead, lastSequence: number): Promise<CheckedEvent[]> {
  const statement = 'SELECT * FROM events WHERE sequence > ? AND sequence <= ? ORDER BY sequence LIMIT ?';
  const events = await sql.all<EventRow>(statement, [head.sequence, lastSequence, CHUNK_EVENTS]);
  if (events.length === 0) return [{ problem: `event ${head.sequence + 1} was removed` }];
  return Promise.all(events.map((event, index) => checkEvent(sql, events[index - 1] ?? head, event)));
}

/** Checks the log as it stood at the call, while writers go on. */
export async function verifyChain(
  database: Pick<Database, 'read'>,
  { earlierHead, onProgress }: Parameters<AuditLog['verify']>[0],
): Promise<Verification> {
  const { lastSequence, stored } = await database.read(
    async (sql) => {
      const format = await sql.first<{ version: number }>('SELECT version FROM bridge_format');
      return { lastSequence: (await readHead(sql)).sequence, stored: await takeCensus(sql, format?.version ?? 0) };
    },
    { isLong: true },
  );
  const chained = emptyCensus();
  let soughtHash = earlierHead?.trim().toLowerCase();
  let head = EMPTY_CHAIN;
  let events = 0;
  while (head.sequence < lastSequence) {
    for (const checked of await database.read((sql) => checkChunk(sql, head, lastSequence))) {
      if (checked.problem !== null) return { isIntact: false, problem: checked.problem };
      const { event, seals } = checked;
      head = event;
      if (event.type !== SEAL_ONLY) events++;
      if (event.hash === soughtHash) soughtHash = undefined;
      for (const { seal, isRowsOwn } of seals) enterSeal(chained, seal, isRowsOwn);
    }
    onProgress?.(head.sequence, lastSequence);
    await nextTurn();
  }
  const problem =
    soughtHash === undefined
      ? censusProblem(stored, chained)
      : `the head ${earlierHead} is not in the chain: the log was cut off or rewritten`;
  return problem === null ? { isIntact: true, events, head: head.hash || null } : { isIntact: false, problem };
}
