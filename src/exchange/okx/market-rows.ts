import { Decimal, ONE } from '../../domain/decimal.js';
import type { InstrumentName, Quote } from '../../domain/instrument.js';
import type { Listing } from '../listing.js';
import {
  amountIfSet,
  currencyOf,
  MalformedReply,
  optionalText,
  optionalTime,
  positiveAmount,
  type Row,
  text,
  unlessMalformed,
} from './fields.js';

const HIGHEST_LEVERAGE = '125';

/** OKX announces a listing with a row that has little more than its state. */
export function isAnnouncement(row: Row): boolean {
  return row.state === 'preopen' && !(row.lotSz && row.minSz && row.tickSz);
}

export type PaymentTerms = Pick<Listing, 'quoteCurrencies' | 'feeGroup'>;

/** What cannot be read is left out, as if the list had not said. */
export function readPaymentTerms({ tradeQuoteCcyList: list, groupId }: Row): PaymentTerms {
  const currencies = (Array.isArray(list) ? list : []).flatMap(
    (ccy) => unlessMalformed(() => currencyOf({ ccy }, 'ccy')) ?? [],
  );
  return {
    ...(currencies.length > 0 && { quoteCurrencies: currencies }),
    ...(typeof groupId === 'string' && groupId !== '' && { feeGroup: groupId }),
  };
}

/** The row without what an exit can do without. OKX itself refuses an order or a leverage that is too large. */
export function essentialsOf(row: Row): Row {
  return { ...row, maxMktSz: '', maxMktAmt: '', expTime: '', lever: HIGHEST_LEVERAGE };
}

/** On spot, `marketCap` is in dollars. */
export function readInstrument(row: Row, name: InstrumentName): Listing {
  const isSpot = name.kind === 'spot';
  // Sizing goes by the kind that the id implies, and the wrong one is off by a factor of the price.
  if (!isSpot && (optionalText(row, 'ctType') ?? name.kind) !== name.kind) {
    throw new MalformedReply(`${name.id} has ctType ${row.ctType}, where its name says ${name.kind}`);
  }
  const state = text(row, 'state');
  const caps = (isSpot ? ['maxMktSz', 'maxMktAmt'] : ['maxMktSz']).flatMap((field) => amountIfSet(row, field) ?? []);
  return {
    ...name,
    ...readPaymentTerms(row),
    state: state === 'live' || state === 'preopen' ? state : 'suspended',
    contractValue: isSpot ? ONE : positiveAmount(row, 'ctVal').times(row.ctMult ? positiveAmount(row, 'ctMult') : ONE),
    lotSize: positiveAmount(row, 'lotSz'),
    minSize: positiveAmount(row, 'minSz'),
    tickSize: positiveAmount(row, 'tickSz'),
    marketCap: caps.length > 0 ? Decimal.min(...caps) : null,
    maxLeverage: isSpot ? ONE : positiveAmount(row, 'lever'),
    expiresAt: name.term === 'dated' ? optionalTime(row, 'expTime') : null,
  };
}

/** A row of the ticker endpoints or of the `tickers` channel. */
export function readQuote(row: Row): Quote {
  return { bid: positiveAmount(row, 'bidPx'), ask: positiveAmount(row, 'askPx'), last: positiveAmount(row, 'last') };
}
