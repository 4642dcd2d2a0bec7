/** Requests allowed in two seconds, and what OKX counts them by besides the user (private) or the IP (public). */
interface Limit {
  limit: number;
  /** In place of the two seconds. */
  windowMs?: number;
  per?: 'instId' | 'instType';
}

/** Every endpoint in use, under the name of its raw method in ccxt. */
export const ENDPOINTS = {
  publicGetPublicTime: { limit: 10 },
  publicGetPublicInstruments: { limit: 20, per: 'instType' },
  publicGetMarketTicker: { limit: 20 },
  publicGetMarketTickers: { limit: 20 },
  publicGetMarketCandles: { limit: 40 },
  publicGetMarketHistoryCandles: { limit: 20 },
  publicGetPublicFundingRateHistory: { limit: 10, per: 'instId' },
  privateGetAccountConfig: { limit: 5 },
  privateGetAccountTradeFee: { limit: 5 },
  privateGetAccountInstruments: { limit: 20, per: 'instType' },
  privateGetAccountBalance: { limit: 10 },
  privateGetAccountPositions: { limit: 10 },
  privateGetAccountBills: { limit: 5, windowMs: 1010 },
  privateGetAccountBillsArchive: { limit: 5 },
  privateGetAccountLeverageInfo: { limit: 20 },
  privatePostAccountSetLeverage: { limit: 20 },
  privatePostTradeOrder: { limit: 60, per: 'instId' },
  /** Counts orders, not requests. A batch of one is counted as a single order. */
  privatePostTradeBatchOrders: { limit: 300, per: 'instId' },
  privatePostTradeCancelOrder: { limit: 60, per: 'instId' },
  privatePostTradeAmendOrder: { limit: 60, per: 'instId' },
  privateGetTradeOrder: { limit: 60, per: 'instId' },
  privateGetTradeOrdersPending: { limit: 60 },
  privateGetTradeFills: { limit: 60 },
  privateGetTradeFillsHistory: { limit: 10 },
  privatePostTradeOrderAlgo: { limit: 20, per: 'instId' },
  privatePostTradeAmendAlgos: { limit: 20, per: 'instId' },
  privatePostTradeCancelAlgos: { limit: 20, per: 'instId' },
  privateGetTradeOrderAlgo: { limit: 20 },
  privateGetTradeOrdersAlgoPending: { limit: 20 },
} as const satisfies Record<string, Limit>;

export type Endpoint = keyof typeof ENDPOINTS;

/** New orders of one account in two seconds, over all instruments. */
export const ACCOUNT_ORDER_LIMIT = 1000;

export function limitOf(endpoint: Endpoint): Limit {
  return ENDPOINTS[endpoint];
}

/** Those that the bridge trades. OKX also has options and spot margin. */
export const INSTRUMENT_TYPES = ['SPOT', 'SWAP', 'FUTURES'] as const;

export type InstrumentType = (typeof INSTRUMENT_TYPES)[number];

export function instrumentTypeOf(id: string): InstrumentType {
  if (id.endsWith('-SWAP')) return 'SWAP';
  return /-\d{6}$/.test(id) ? 'FUTURES' : 'SPOT';
}
