import { REMOVED, type Seal, sealPosition, sealTrade } from './chain.js';
import type { Sql } from './database.js';
import { sealEarlierTrades } from './formats/earlier-trades.js';
import type { PositionRow, TradeRow } from './position-rows.js';

const COUNTED = ['alert', 'fact', 'trade'] as const;

/**
 * What no single seal can show: how many finished rows there are, and the latest state of those that change. It is
 * taken once from the tables and once from the chain, and the two must agree.
 */
export interface Census {
  counts: Record<(typeof COUNTED)[number], number>;
  /** By the row's name in a message. */
  digests: Map<string, string>;
}

export function emptyCensus(): Census {
  return { counts: { alert: 0, fact: 0, trade: 0 }, digests: new Map() };
}

/** `isRowsOwn` is false for a repeated seal of a finished row, which must not count twice. */
export function enterSeal({ counts, digests }: Census, [kind, id, digest]: Seal, isRowsOwn: boolean): void {
  function setDigest(name: string): void {
    if (digest === REMOVED) digests.delete(name);
    else digests.set(name, digest);
  }
  switch (kind) {
    case 'execution':
    case 'order':
      return;
    case 'alert':
    case 'fact':
    case 'trade':
      if (isRowsOwn) counts[kind]++;
      if (kind === 'trade') digests.delete(`trade ${id}`);
      return;
    case 'open_trade':
      setDigest(`trade ${id}`);
      return;
    case 'position':
      setDigest(`the position record ${id}`);
      return;
    case 'earlier_trades':
      setDigest('the list of trades from before the upgrade');
      return;
  }
}

export async function takeCensus(sql: Sql, format: number): Promise<Census> {
  async function count(from: string): Promise<number> {
    return (await sql.first<{ total: number }>(`SELECT COUNT(*) AS total FROM ${from}`))?.total ?? 0;
  }
  const census = emptyCensus();
  census.counts.alert = await count('alerts');
  if (format === 1) return census;
  census.counts.fact = await count('facts');
  census.counts.trade = await count('trades WHERE sealed_by IS NOT NULL');
  const positions = await sql.all<PositionRow>('SELECT * FROM positions');
  const openTrades = await sql.all<TradeRow>("SELECT * FROM trades WHERE sealed_by IS NULL AND COALESCE(id, '') <> ''");
  const earlierTrades = await sealEarlierTrades(sql);
  for (const row of positions) enterSeal(census, sealPosition(row), true);
  for (const row of openTrades) enterSeal(census, sealTrade(row, 'open_trade'), true);
  if (earlierTrades) enterSeal(census, earlierTrades, true);
  return census;
}

export function censusProblem(stored: Census, chained: Census): string | null {
  for (const kind of COUNTED) {
    const [rows, seals] = [stored.counts[kind], chained.counts[kind]];
    if (rows !== seals) {
      return `${rows} ${kind}s are stored but the chain records ${seals}: events were removed or ${kind}s added`;
    }
  }
  for (const [name, digest] of chained.digests) {
    if (!stored.digests.has(name)) return `${name} was removed`;
    if (stored.digests.get(name) !== digest) return `${name} was changed`;
  }
  const added = [...stored.digests.keys()].find((name) => !chained.digests.has(name));
  return added === undefined ? null : `${added} is not in the chain: it was added, or events were removed`;
}
