import type { AlertQuery } from '../../src/domain/store.js';
import { admit, BTC, OWNER, type openObserved, orderOf, START, tradeOf } from './fixtures.js';

export const BOTS = ['trend', 'swing'];
export const INSTRUMENTS = [BTC, 'ETH-USDT-SWAP'];
export const STATUSES = ['queued', 'resting', 'filled', 'denied', 'refused'] as const;

const PERIODS = [{}, { since: START + 5 }, { until: START + 5 }, { since: START + 2, until: START + 8 }];

export const FILTERS: Omit<AlertQuery, 'limit'>[] = [undefined, ...BOTS].flatMap((bot) =>
  [undefined, ...INSTRUMENTS].flatMap((instrument) =>
    [undefined, ...STATUSES, 'not_traded' as const].flatMap((status) =>
      PERIODS.map((period) => ({ bot, instrument, status, ...period })),
    ),
  ),
);

/** Makes the hot and the paged queries, and gives each statement with the values that it last had. */
export async function everyQuery({ store, seen }: Awaited<ReturnType<typeof openObserved>>) {
  const execution = await admit(store, 'a');
  await store.openJournal().write({ orders: [orderOf('o', execution)], trades: [tradeOf('t')] });
  await Promise.all([
    store.openWork(),
    store.openWork(OWNER),
    store.countWaiting(),
    store.alert('a'),
    store.holdings(),
    store.trade('t'),
    store.trade(`${START.toString(36).padStart(9, '0')}000000000000`),
    store.tradeRecords({ ...OWNER, instrument: BTC, openedAt: START + 1, closedAt: START + 5 }, ['a']),
    store.cluster?.inbox(0),
  ]);
  for (const { until, ...rest } of FILTERS) {
    // A search starts an hour past its `until`, and no history here is that long.
    const filter = { ...rest, until: until && START * 2 };
    for (const cursor of [undefined, '9']) {
      await store.alerts({ ...filter, cursor, limit: 5 });
      await store.events({ ...filter, cursor, limit: 5 });
      await store.trades({ ...filter, cursor: cursor && '9-9', mode: filter.status && 'demo', limit: 5 });
    }
  }

  return new Map(seen.statements.map(({ text, values }) => [text, values]));
}
