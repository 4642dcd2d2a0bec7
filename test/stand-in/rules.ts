import type { Instrument } from './instruments.js';

/** Read at each use, so a test may change any of them while it runs. */
export interface Rules {
  acctLv: '1' | '2' | '3' | '4';
  posMode: 'net_mode' | 'long_short_mode';
  perm: string;
  ip: string;
  /** '1' charges spot fees in the quote currency only. */
  feeType: '0' | '1';
  /** OKX's own pages disagree on a reduce-only order above the position. */
  oversizedReduceOnly: 'reject' | 'trim';
  /** OKX documents neither of these two. */
  attachedStopsOutlivePosition: boolean;
  attachesAfterPartialFill: boolean;
  defaultLeverage: string;
  takerFee: string;
  makerFee: string;
  spotTakerFee: string;
  spotMakerFee: string;
  /** By an instrument's `groupId`, in place of the four rates above. Positive is a charge. */
  feeGroups: Record<string, { maker: string; taker: string }>;
  /** What USD contracts settle in. */
  settleCcy: string;
  /** In the collateral modes, a spot buy borrows what it lacks. */
  autoLoan: boolean;
  /** Instruments that this account may not trade. */
  barred: string[];
  /** The only ones of a pair's several currencies that this account may use. Null for all. */
  ownQuoteCcys: string[] | null;
  requiresTradeQuoteCcy: boolean;
  /** Stream channels that the site does not have. */
  missingChannels: string[];
  /** The `source` of a fired stop's order. Null for 7, or 25 from a trailing stop. */
  stopSource: string | null;
  /** The id that a fired stop's order is shown without. */
  missingStopId: 'algoId' | 'algoClOrdId' | null;
  /** An entry shows the ids of its attached stop as its own `algoId` and `algoClOrdId`. */
  echoesAttachedIds: boolean;
  /** How many fills an order takes that fills at once. */
  fillsPerOrder: number;
  spotStopsLockCoins: boolean;
  /** How long the coins of a cancelled spot sale, or of a cancelled spot stop, cannot be sold. */
  freeLagMs: number;
  /** Meanwhile the balance shows them as free. */
  showsUnfreedAsFree: boolean;
  /** How far through the market a limit price may be, as a share of the last price. */
  priceBand: string;
  /** How long a fill or a bill takes to be listed. */
  listLagMs: number;
  /** How far `account/positions` trails the account. */
  positionLagMs: number;
  /** How many finished orders, finished algos, fills and bills are remembered. */
  keepFinished: number;
}

export const DEFAULT_RULES: Rules = {
  acctLv: '2',
  posMode: 'net_mode',
  perm: 'read_only,trade',
  ip: '127.0.0.1',
  feeType: '0',
  oversizedReduceOnly: 'reject',
  attachedStopsOutlivePosition: true,
  attachesAfterPartialFill: true,
  defaultLeverage: '3',
  takerFee: '0.0005',
  makerFee: '0.0002',
  spotTakerFee: '0.001',
  spotMakerFee: '0.0008',
  feeGroups: {},
  settleCcy: 'USDC',
  autoLoan: false,
  barred: [],
  ownQuoteCcys: null,
  requiresTradeQuoteCcy: false,
  missingChannels: [],
  stopSource: null,
  missingStopId: null,
  echoesAttachedIds: false,
  fillsPerOrder: 1,
  spotStopsLockCoins: false,
  freeLagMs: 0,
  showsUnfreedAsFree: false,
  priceBand: '0.05',
  listLagMs: 0,
  positionLagMs: 0,
  keepFinished: Number.POSITIVE_INFINITY,
};

/** Positive when charged. */
export function feeRatesOf(rules: Rules, { instType, groupId }: Instrument): { maker: string; taker: string } {
  const isSpot = instType === 'SPOT';
  const usual = {
    maker: isSpot ? rules.spotMakerFee : rules.makerFee,
    taker: isSpot ? rules.spotTakerFee : rules.takerFee,
  };
  return rules.feeGroups[groupId] ?? usual;
}
