import { type Decimal, decimal } from '../../src/domain/decimal.js';

/** An instrument under OKX's field names, with the price it starts at. */
export interface Listing {
  instId: string;
  price: string;
  tickSz: string;
  lotSz: string;
  minSz: string;
  /** Coins a contract, or dollars for an inverse one. Empty on spot. */
  ctVal: string;
  /** Contracts, but dollars on spot. */
  maxMktSz: string;
  /** Spot's second cap, also in dollars. */
  maxMktAmt: string;
  /** A cap that is enforced but not listed, in the unit of `maxMktSz`. Empty for none. */
  hiddenCap: string;
  groupId: string;
  /** What a spot pair can be paid in. */
  tradeQuoteCcyList: string[];
  maxLmtSz: string;
  lever: string;
  state: 'live' | 'suspend' | 'preopen';
}

export type NewListing = Pick<Listing, 'instId'> & Partial<Listing>;

export interface Instrument extends Listing {
  instType: 'SPOT' | 'SWAP' | 'FUTURES';
  instIdCode: number;
  base: string;
  quote: string;
  /** The quote currency on spot, and the account's choice for a USD contract. */
  readonly settleCcy: string;
  isInverse: boolean;
  expTime: string;
  last: Decimal;
  bid: Decimal;
  ask: Decimal;
}

const TABLE = [
  // instId, price, tickSz, lotSz, minSz, ctVal, maxMktSz, lever
  ['BTC-USDT-SWAP', '50000', '0.1', '0.01', '0.01', '0.01', '12000', '100'],
  ['ETH-USDT-SWAP', '2500', '0.01', '0.01', '0.01', '0.1', '20000', '100'],
  ['SOL-USDT-SWAP', '100', '0.01', '0.01', '0.01', '1', '10000', '50'],
  ['DOGE-USDT-SWAP', '0.1', '0.00001', '0.01', '0.01', '1000', '12000', '50'],
  ['XRP-USDT-SWAP', '0.5', '0.0001', '0.01', '0.01', '100', '15000', '50'],
  ['LTC-USDT-SWAP', '80', '0.01', '0.1', '0.1', '1', '10000', '50'],
  ['PEPE-USDT-SWAP', '0.00001', '0.000000001', '0.1', '0.1', '10000000', '10000', '50'],
  ['BTC-USD-SWAP', '50000', '0.1', '1', '1', '100', '30000', '100'],
  ['BTC-USD-351228', '50000', '0.1', '1', '1', '100', '10000', '20'],
  ['BTC-USD-360328', '50000', '0.1', '1', '1', '100', '10000', '20'],
  ['BTC-USD_UM-SWAP', '50000', '0.1', '0.01', '0.01', '0.01', '12000', '100'],
  ['BTC-USD_UM_XPERP-360404', '50000', '0.1', '1', '1', '0.0001', '100000', '10'],
  ['BTC-USDC', '50000', '0.1', '0.00000001', '0.00001', '', '1000000', '10'],
  ['ETH-BTC', '0.05', '0.00001', '0.000001', '0.0001', '', '1000000', '10'],
  ['BTC-USDT', '50000', '0.1', '0.00000001', '0.00001', '', '1000000', '10'],
  ['ETH-USDT', '2500', '0.01', '0.000001', '0.0001', '', '1000000', '10'],
] as const;

export const STANDARD_LISTINGS: readonly NewListing[] = TABLE.map(
  ([instId, price, tickSz, lotSz, minSz, ctVal, maxMktSz, lever]) => ({
    instId,
    price,
    tickSz,
    lotSz,
    minSz,
    ctVal,
    maxMktSz,
    lever,
    ...(instId === 'BTC-USDC' && { tradeQuoteCcyList: ['USDG', 'USD', 'USDC'] }),
  }),
);

/** `GEN0-USDT-SWAP`, `GEN1-USDT-SWAP` and so on. */
export function generatedSwapIds(count: number): string[] {
  return Array.from({ length: count }, (_, index) => `GEN${index}-USDT-SWAP`);
}

/** The kind of instrument is read from its id, as OKX's ids spell it out. */
export function instrumentOf(listing: NewListing, instIdCode: number, rules: { settleCcy: string }): Instrument {
  const [base = '', family = '', suffix] = listing.instId.split('-');
  const instType = suffix === undefined ? 'SPOT' : suffix === 'SWAP' ? 'SWAP' : 'FUTURES';
  const isInverse = instType !== 'SPOT' && family === 'USD';
  const quote = family.replace(/_.*/, '');
  const price = listing.price ?? '100';
  const expiry = suffix?.replace(/^(\d\d)(\d\d)(\d\d)$/, '20$1-$2-$3T08:00:00Z') ?? '';
  return {
    price,
    tickSz: '0.01',
    lotSz: '0.01',
    minSz: '0.01',
    ctVal: instType === 'SPOT' ? '' : '1',
    maxMktSz: instType === 'SPOT' ? '1000000' : '10000',
    maxMktAmt: instType === 'SPOT' ? '1000000' : '',
    hiddenCap: '',
    groupId: '1',
    tradeQuoteCcyList: instType === 'SPOT' ? [quote] : [],
    maxLmtSz: '100000000',
    lever: '50',
    state: 'live',
    ...listing,
    instType,
    instIdCode,
    base,
    quote,
    get settleCcy() {
      if (isInverse) return base;
      return instType !== 'SPOT' && quote === 'USD' ? rules.settleCcy : quote;
    },
    isInverse,
    expTime: instType === 'FUTURES' ? String(Date.parse(expiry)) : '',
    last: decimal(price),
    bid: decimal(price),
    ask: decimal(price),
  };
}

/** By the currency's pair with USDT. One that has none is taken for a dollar. */
export function dollarPrice(instruments: ReadonlyMap<string, Instrument>, ccy: string): Decimal {
  return instruments.get(`${ccy}-USDT`)?.last ?? decimal(1).div(instruments.get(`USDT-${ccy}`)?.last ?? 1);
}

/** What a size is worth at a price, in the settlement currency. */
export function worth(instrument: Instrument, size: Decimal, price: Decimal): Decimal {
  if (instrument.instType === 'SPOT') return size.times(price);
  const face = size.times(instrument.ctVal);
  return instrument.isInverse ? face.div(price) : face.times(price);
}

/** The profit of a signed size held from one price to another. */
export function profit(instrument: Instrument, size: Decimal, from: Decimal, to: Decimal): Decimal {
  const change = worth(instrument, size, to).minus(worth(instrument, size, from));
  return instrument.isInverse ? change.neg() : change;
}
