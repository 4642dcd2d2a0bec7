import type { AccountReport, Bridge, PositionView, RestingOrderView, Status } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import type { Venue } from '../../domain/exchange.js';
import type { Bot } from '../../domain/settings.js';
import type { Holdings, Store } from '../../domain/store.js';
import { openPositions } from '../../position/record.js';
import type { AccountAssignment } from '../cluster/assignment.js';
import { within } from '../wakeup.js';
import { botStatus } from './bot-status.js';
import { pendingCloseProblems } from './pending-closes.js';
import { positionView } from './position-view.js';
import { restingOrderViews } from './resting-order-view.js';

/** A position is shown without its open profit rather than keep the user waiting for a price. */
const PRICE_WAIT_MS = 1000;

export interface OverviewDependencies {
  bots: readonly Bot[];
  store: Store;
  /** By account name. */
  venues: ReadonlyMap<string, Venue>;
  assignment: AccountAssignment;
  clock: Clock;
  pausedBots: ReadonlySet<string>;
}

export type Overview = Pick<Bridge, 'status' | 'positions' | 'restingOrders'>;

/** Joins what is stored with what the instance that trades each account reports, so that any instance can answer. */
export function createOverview({ bots, store, venues, assignment, clock, pausedBots }: OverviewDependencies): Overview {
  let lastRead: Holdings = { positions: [], orders: [], flattens: [] };

  return {
    async status(): Promise<Status> {
      // While the database is away the status is needed most, so what was last read stands in.
      lastRead = await store.holdings().catch(() => lastRead);
      const { accounts, instances } = assignment.status();
      const statuses = bots.flatMap((bot) => {
        const market = venues.get(bot.account.name)?.market;
        const account = reportOf(accounts, bot.account.name);
        return market ? botStatus(bot, { ...lastRead, paused: pausedBots.has(bot.name), account, market }) : [];
      });
      return {
        accounts: accounts.map(({ otherPositions: _, figures: __, balances = [], ...account }) => ({
          ...account,
          problems: [...account.problems, ...pendingCloseProblems(account, statuses)],
          balances,
        })),
        bots: statuses,
        instances,
      };
    },

    async positions(): Promise<PositionView[]> {
      const { positions, orders } = await store.holdings();
      const known = openPositions(positions).flatMap((held) => {
        const venue = venues.get(held.key.account);
        return venue ? { held, venue } : [];
      });
      for (const [account, venue] of new Map(known.map(({ held, venue }) => [held.key.account, venue]))) {
        // Builtin prices are kept with the paper account, so one that another instance trades must be opened for them.
        if (venue.market.setPrice && !assignment.sessionOf(account))
          venue.open({ entries: await store.paperEntries(account), put(): void {} });
      }
      const { accounts } = assignment.status();
      return Promise.all(
        known.map(async ({ held, venue: { market } }) => {
          const { account, instrument } = held.key;
          const quote = await within(clock, PRICE_WAIT_MS, market.quote(instrument));
          return positionView(held, {
            orders,
            last: quote?.ok ? quote.value.last : null,
            instrument: market.knownInstrument(instrument),
            figures: reportOf(accounts, account)?.figures,
          });
        }),
      );
    },

    restingOrders: async (): Promise<RestingOrderView[]> =>
      restingOrderViews(
        await store.holdings(),
        bots,
        ({ account, instrument }) => venues.get(account)?.market.knownInstrument(instrument) ?? null,
      ),
  };
}

export function reportOf(accounts: readonly AccountReport[], name: string): AccountReport | undefined {
  return accounts.find((account) => account.name === name);
}
