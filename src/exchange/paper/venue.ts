import type { Clock } from '../../domain/clock.js';
import { type Decimal, type DecimalText, decimal } from '../../domain/decimal.js';
import type {
  AccountProfile,
  AccountTerms,
  BalanceReport,
  CoinOutflow,
  Exchange,
  FillReport,
  ListedOrder,
  OrderKey,
  OrderReport,
  PaperStorage,
  PaymentReport,
  PositionList,
  StopReport,
  Venue,
} from '../../domain/exchange.js';
import { instrumentName } from '../../domain/instrument.js';
import { type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { Account, MarginMode } from '../../domain/settings.js';
import { baseTerms } from '../base-terms.js';
import type { Listing } from '../listing.js';
import { quoteAt } from './builtin-market.js';
import { createCommands } from './commands.js';
import { createFunding, PUBLISHED_WITHIN_MS } from './funding.js';
import {
  leverageOf,
  openLedger,
  type PaperFill,
  type PaperOrder,
  type PaperPayment,
  type PaperStop,
  slotKey,
} from './ledger.js';
import {
  balanceReport,
  fillOutflow,
  fillReport,
  orderReport,
  paymentOutflow,
  paymentReport,
  positionReports,
  stopReport,
} from './reports.js';
import { createStream } from './stream.js';
import { openTable, type Table } from './table.js';

interface Dependencies {
  account: Account;
  market: Market;
  clock: Clock;
}

type StoredPrice = { instrument: string; price: DecimalText };

/** Funding that was paid late has a newer id than its time would give it. */
function byTime(first: { at: number }, second: { at: number }): number {
  return first.at - second.at;
}

/** Keeps builtin prices. A restart would otherwise reset them, and so fire stops that no alert's price had reached. */
function withStoredPrices(market: Market, prices: Table<StoredPrice>): Market {
  if (!market.setPrice) return market;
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
  const prices = openTable<StoredPrice>(storage, 'price');
  const market = withStoredPrices(source, prices);
  const ledger = openLedger(storage, account, { market, clock });
  // The way to the next builtin price starts from the last one before the restart.
  for (const { instrument, price } of ledger.hasSparsePrices ? prices.rows() : []) {
    if (decimal(price).gt(0)) ledger.quotes.set(instrument, quoteAt(decimal(price)));
  }
  const stream = createStream({ ledger, market, clock });
  const payFunding = createFunding({ ledger, market, stream });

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

  const paymentsSince = (since: number): PaperPayment[] => ledger.payments.rows.filter(({ at }) => at >= since);

  function fillsSince(since: number): { order: PaperOrder; fill: PaperFill }[] {
    const orders = ledger.finishedOrders.rows.filter(({ updatedAt }) => updatedAt >= since);
    return orders.flatMap((order) => (order.fill ? [{ order, fill: order.fill }] : []));
  }

  return {
    market,
    paymentLagMs: market.fundingRates ? PUBLISHED_WITHIN_MS : 0,
    subscribe: stream.subscribe,
    // The paper stream has no connection to go stale.
    dropStaleStream(): void {},
    ...createCommands({ ledger, market, stream }),
    async connect(): Promise<Outcome<AccountProfile>> {
      const prepared = await market.prepare();
      return prepared.ok ? succeeded({ canTradeDerivatives: true }) : prepared;
    },
    terms(id: string): AccountTerms {
      const listing: Listing | null = market.knownInstrument(id);
      const [first = ledger.settleCurrency(id), ...others] =
        (listing?.kind === 'spot' && listing.quoteCurrencies) || [];
      return { ...baseTerms(instrumentName(id)), currencies: [first, ...others] };
    },
    positions: async (): Promise<Outcome<PositionList>> =>
      succeeded({ positions: positionReports(ledger), oddRows: [] }),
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
    openOrders: async (): Promise<Outcome<ListedOrder[]>> =>
      succeeded(ledger.restingOrders.rows().map(({ instrument, clientOrderId }) => ({ instrument, clientOrderId }))),
    async forcedCloses(instrument: string, marginMode: MarginMode, since: number): Promise<Outcome<FillReport[]>> {
      const own = fillsSince(since).filter(({ order }) => slotKey(order) === slotKey({ instrument, marginMode }));
      return succeeded(own.map(({ order, fill }) => fillReport(order, fill)).filter(({ forcedBy }) => forcedBy));
    },
    fills: async (since: number): Promise<Outcome<FillReport[]>> =>
      succeeded(fillsSince(since).map(({ order, fill }) => fillReport(order, fill))),
    async payments(since: number): Promise<Outcome<PaymentReport[]>> {
      const paid = await payFunding();
      return paid.ok ? succeeded(paymentsSince(since).map(paymentReport).sort(byTime)) : paid;
    },
    async coinOutflows(currency: string, since: number): Promise<Outcome<CoinOutflow[]>> {
      const traded = fillsSince(since).flatMap(({ order, fill }) => fillOutflow(order, fill, currency) ?? []);
      const paid = paymentsSince(since).flatMap((payment) => paymentOutflow(payment, currency) ?? []);
      return succeeded([...traded, ...paid].sort(byTime));
    },
    async findStop(instrument: string, clientOrderId: string): Promise<Outcome<StopReport | null>> {
      const isIt = (stop: PaperStop): boolean => stop.instrument === instrument && stop.clientOrderId === clientOrderId;
      const stop = ledger.restingStops.rows().find(isIt) ?? ledger.finishedStops.rows.findLast(isIt);
      const order =
        stop?.state === 'triggered'
          ? ledger.finishedOrders.rows.findLast(({ stopId }) => stopId === clientOrderId)
          : undefined;
      return succeeded(stop ? { ...stopReport(stop), orderIds: order ? [order.id] : [] } : null);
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
