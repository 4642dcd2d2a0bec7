import type { FillQuery, FillRow, OwnedFact } from '../domain/fill-history.js';
import { instrumentName } from '../domain/instrument.js';
import { isWithin } from '../domain/period.js';
import type { RecordKey, StoredPosition } from '../domain/position-record.js';
import type { AuditLog } from '../domain/store.js';
import { openFacts } from '../position/final-booking.js';
import { currencyOf, stateOf } from '../position/record.js';
import { isTraded, PENALTY_REACH_MS } from '../position/sequence.js';
import { type PresentTerms, rowOfEarlierFill, rowOfFact } from './fill-row.js';
import { type MarkedRow, withPenaltiesAsFees } from './penalties.js';

const PAGE_SIZE = 500;

/** Every fill and payment, oldest first, a page at a time. A bot's profits in it add up to its realised profit. */
export async function* fillPages(log: Pick<AuditLog, 'fillHistory'>, query: FillQuery): AsyncGenerator<FillRow[]> {
  // A penalty belongs to the period of its fill, though its own time may be just outside it.
  const { since, until } = query;
  const wider = {
    ...query,
    since: since === undefined ? undefined : since - PENALTY_REACH_MS,
    until: until === undefined ? undefined : until + PENALTY_REACH_MS,
  };
  for await (const rows of withPenaltiesAsFees(markedPages(log, wider))) {
    yield rows.filter(({ at }) => isWithin(query, at));
  }
}

async function* markedPages(log: Pick<AuditLog, 'fillHistory'>, query: FillQuery): AsyncGenerator<MarkedRow[]> {
  const history = await log.fillHistory(query);
  const positions = history.positions.filter(
    ({ record: { bot, mode } }) => bot === (query.bot ?? bot) && mode === (query.mode ?? mode),
  );
  const termsOf = createTermsFinder(positions);
  const marked = (each: OwnedFact): MarkedRow => ({ row: rowOfFact(each, termsOf(each)), part: partOf(each) });
  const earlier = history.earlierFills.map((fill) => ({ row: rowOfEarlierFill(fill, termsOf(fill)), part: null }));
  const open = inOrder(positions.flatMap(openFacts).map(marked)).filter(({ row }) => isWithin(query, row.at));

  // Of rows with one time, those of format 1 come first and the open ones last.
  for await (const page of history.finalFacts) {
    const final = page.map(marked);
    const at = final.at(-1)?.row.at;
    if (at !== undefined) yield* inPages(inOrder([...takeBefore(earlier, at + 1), ...final, ...takeBefore(open, at)]));
  }
  yield* inPages(inOrder([...earlier, ...open]));
}

function createTermsFinder(positions: readonly StoredPosition[]): (key: RecordKey) => PresentTerms {
  const idOf = ({ account, mode, bot, instrument }: RecordKey): string =>
    JSON.stringify([account, mode, bot, instrument]);
  const terms = new Map(
    positions.map((each): [string, PresentTerms] => {
      const currency = currencyOf(stateOf(each), instrumentName(each.record.instrument));
      return [idOf(each.record), { contractValue: each.record.contract?.value ?? null, currency }];
    }),
  );
  return (key: RecordKey): PresentTerms =>
    terms.get(idOf(key)) ?? { contractValue: null, currency: instrumentName(key.instrument).settleCurrency };
}

function partOf({ fact }: OwnedFact): MarkedRow['part'] {
  if (fact.kind === 'penalty') return 'penalty';
  return isTraded(fact) && fact.source.closer === 'liquidation' ? 'fill' : null;
}

function inOrder(rows: MarkedRow[]): MarkedRow[] {
  return rows.sort((first, second) => first.row.at - second.row.at);
}

/** Removes them from `rows`, which are in order. */
function takeBefore(rows: MarkedRow[], at: number): MarkedRow[] {
  const later = rows.findIndex(({ row }) => row.at >= at);
  return rows.splice(0, later < 0 ? rows.length : later);
}

function* inPages(rows: readonly MarkedRow[]): Generator<MarkedRow[]> {
  for (let start = 0; start < rows.length; start += PAGE_SIZE) yield rows.slice(start, start + PAGE_SIZE);
}
