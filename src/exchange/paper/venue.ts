import type { Clock } from '../../domain/clock.js';
import type { Decimal, DecimalText } from '../../domain/decimal.js';
import type {
  AccountProfile,
  BalanceReport,
  CoinOutflow,
  Exchange,
  FillReport,
  OrderKey,
  OrderReport,
  PaperStorage,
  PaymentReport,
  PositionReport,
  StopReport,
  Venue,
} from '../../domain/exchange.js';
import { type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { Account, MarginMode } from '../../domain/settings.js';
import { createCommands } from './commands.js';
import { leverageOf, openLedger, type PaperFill, type PaperOrder, type PaperStop } from './ledger.js';
import { balanceReport, coinOutflow, fillReport, orderReport, positionReports, stopReport } from './reports.js';
import { createStream } from './stream.js';
import { openTable } from './table.js';

interface Dependencies {
  account: Account;
  market: Market;
  clock: Clock;
}

/** Without this, a restart would put prices back to their references, and set off stops that nothing had reached. */
function withStoredPrices(market: Market, storage: PaperStorage): Market {
  if (!market.setPrice) return market;
  const prices = openTable<{ instrument: string; price: DecimalText }>(storage, 'price');
  for (const { instrument, price } of prices.rows()) market.setPrice(instrument, price);
  return {
    ...market,
    setPrice(instrument: string, price: DecimalText): void {
      if (market.knownInstrument(instrument)) prices.put(instrument, { instrument, price });
      market.setPrice?.(instrument, price);
    },
  };
}

function openExchange({ account, market: source, clock }: Dependencies, storage: PaperStorage): Exchange {
  const market = withStoredPrices(source, storage);
  const ledger = openLedger(storage, account.paperBalance, () => market.now());
  const stream = createStream({ ledger, market, clock });

  /** A position whose price cannot be read now is valued at the last one seen. */
  async function readMissingPrices(): Promise<void> {
    const ids = new Set(ledger.positions.rows().map(({ instrument }) => instrument));
    const reads = [...ids]
      .filter((id) => !stream.isFollowing(id) || !ledger.quotes.has(id))
      .map(async (id) => {
        const quote = await market.quote(id);
        if (quote.ok) ledger.quotes.set(id, quote.value);
      });
    await Promise.all(reads);
  }

  function fillsSince(since: number): { order: PaperOrder; fill: PaperFill }[] {
    const orders = ledger.finishedOrders.rows.filter(({ updatedAt }) => updatedAt >= since);
    return orders.flatMap((order) => (order.fill ? [{ order, fill: order.fill }] : []));
  }

  return {
    market,
    subscribe: stream.subscribe,
    // The paper stream has no connection to go stale.
    dropStaleStream(): void {},
    ...createCommands({ ledger, market, stream }),
    async connect(): Promise<Outcome<AccountProfile>> {
      const prepared = await market.prepare();
      return prepared.ok ? succeeded({ canTradeDerivatives: true }) : prepared;
    },
    positions: async (): Promise<Outcome<PositionReport[]>> => succeeded(positionReports(ledger)),
    async balance(): Promise<Outcome<BalanceReport>> {
      await readMissingPrices();
      return succeeded(balanceReport(ledger));
    },
    async leverages(ids: readonly string[], marginMode: MarginMode): Promise<Outcome<Map<string, Decimal>>> {
      return succeeded(new Map(ids.map((instrument) => [instrument, leverageOf(ledger, { instrument, marginMode })])));
    },
    async findOrder(instrument: string, key: OrderKey): Promise<Outcome<OrderReport | null>> {
      const isIt = (order: PaperOrder): boolean =>
        order.instrument === instrument &&
        ('clientOrderId' in key ? order.clientOrderId === key.clientOrderId : order.id === key.exchangeOrderId);
      const order = ledger.restingOrders.rows().find(isIt) ?? ledger.finishedOrders.rows.findLast(isIt);
      return succeeded(order ? orderReport(order) : null);
    },
    fills: async (since: number): Promise<Outcome<FillReport[]>> =>
      succeeded(fillsSince(since).map(({ order, fill }) => fillReport(order, fill))),
    // A paper account pays nothing but its fills.
    payments: async (): Promise<Outcome<PaymentReport[]>> => succeeded([]),
    coinOutflows: async (currency: string, since: number): Promise<Outcome<CoinOutflow[]>> =>
      succeeded(fillsSince(since).flatMap(({ order, fill }) => coinOutflow(order, fill, currency) ?? [])),
    async findStop(instrument: string, clientOrderId: string): Promise<Outcome<StopReport | null>> {
      const isIt = (stop: PaperStop): boolean => stop.instrument === instrument && stop.clientOrderId === clientOrderId;
      const stop = ledger.restingStops.rows().find(isIt) ?? ledger.finishedStops.rows.findLast(isIt);
      return succeeded(stop ? stopReport(stop) : null);
    },
    openStops: async (): Promise<Outcome<StopReport[]>> => succeeded(ledger.restingStops.rows().map(stopReport)),
  };
}

/** An account in net mode that trades on paper at `market`'s prices. */
export function createPaperVenue(dependencies: Dependencies): Venue {
  return {
    market: dependencies.market,
    open: (storage: PaperStorage): Exchange => openExchange(dependencies, storage),
  };
}
