import type { Target } from '../../alert/reader.js';
import type { CheckedExecution } from '../../domain/bridge.js';
import type { Failure } from '../../domain/market.js';
import { type Preview, preview } from '../../planning/preview.js';
import type { Need } from '../../planning/snapshot.js';
import { TaskAttempts } from '../lane/attempts.js';
import type { Lane } from '../lane/lane.js';
import { type ReadParts, readNeeds } from '../lane/reads.js';
import { type SnapshotParts, snapshotOf } from '../lane/snapshot.js';

/** What a signal would do at this moment. It reads what the engine would, and changes nothing. */
export async function checkTarget(
  lane: ReadParts & SnapshotParts,
  { bot, instrument, signal, warnings }: Target,
): Promise<CheckedExecution> {
  const attempts = new TaskAttempts();
  const failure = lane.link.outage ?? (await readAll(lane, attempts));
  const execution = { id: 'check', alertId: 'check', signal, progress: null, warnings };
  const result: Preview = failure
    ? { reason: { code: failure.code, message: failure.message }, warnings, orders: [], stops: [], workings: [] }
    : preview(snapshotOf(lane, { kind: 'signal', execution }, attempts), execution);
  return { bot: bot.name, mode: bot.account.mode, instrument, ...result };
}

async function readAll(parts: ReadParts & Pick<Lane, 'holdings'>, attempts: TaskAttempts): Promise<Failure | null> {
  const { exchange, holdings, balance, clock } = parts;
  exchange.dropStaleStream();
  await readNeeds(parts, ['instrument'], attempts, clock.elapsedMs());
  if (!attempts.answers.instrument) return attempts.tried.get('instrument') ?? null;
  const needs: Need[] =
    balance.isCurrent && !balance.failureOf(exchange.terms(parts.name.id).currencies)
      ? ['quote']
      : ['quote', 'balance'];
  // Whether a dated future's entry can go ahead may depend on a leverage that it shares.
  if (parts.name.term === 'dated') needs.push('leverage');
  const [unread] = await Promise.all([holdings.peek(), readNeeds(parts, needs, attempts, clock.elapsedMs())]);
  // Reading these two in earnest could change the records, so they are taken as they stand.
  for (const need of ['coins', 'other_instruments'] as const) attempts.noteRead(need, null);
  return unread ?? needs.map((need) => attempts.tried.get(need)).find(Boolean) ?? null;
}
