import type { Decimal } from '../../domain/decimal.js';
import type { AccountTerms } from '../../domain/exchange.js';
import type { InstrumentKind } from '../../domain/instrument.js';
import { feePaid } from './account-rows.js';
import { amount, MalformedReply, nestedRows, type Row, text, unlessMalformed } from './fields.js';
import type { OddRows } from './odd-rows.js';

type Fees = AccountTerms['fees'];

/** Far above any of OKX's rates. */
const MAX_RATE = '0.1';

/** An account's rates on one type of instrument. */
export interface FeeRates {
  byGroup: ReadonlyMap<string, Fees>;
  /** The deprecated rates outside the groups, which count only where a site gives no group. */
  byKind: Record<InstrumentKind, Fees | null>;
}

function readFees(row: Row, suffix: string = ''): Fees {
  const rate = (name: string): Decimal => {
    const value = amount(row, name);
    if (value.abs().gt(MAX_RATE)) throw new MalformedReply(`${name} is ${value}`);
    return feePaid(value);
  };
  return { maker: rate(`maker${suffix}`), taker: rate(`taker${suffix}`) };
}

/** A group that cannot be read keeps the rates that it had `before`. */
export function readFeeRates(row: Row, before: FeeRates | undefined, oddRows: OddRows): FeeRates {
  const rows = unlessMalformed(() => nestedRows(row, 'feeGroup')) ?? [];
  const groups = oddRows.readEach('a fee rate', rows, (each): [string, Fees] => [
    text(each, 'groupId'),
    readFees(each),
  ]);
  const plain = unlessMalformed(() => readFees(row));
  const linear = unlessMalformed(() => readFees(row, 'U'));
  if (rows.length === 0 && !plain && !linear) throw new MalformedReply('it has no fee rates');
  return {
    byGroup: new Map([...(groups.length < rows.length ? (before?.byGroup ?? []) : []), ...groups]),
    byKind: { spot: plain, inverse: plain, linear: linear ?? plain },
  };
}

/** An instrument whose group is not known is taken to be in the dearest, so that an entry sized by it still fits. */
export function feesOf({ byGroup, byKind }: FeeRates, kind: InstrumentKind, group: string | undefined): Fees | null {
  const own = byGroup.get(group ?? '');
  return own ?? [...byGroup.values()].sort((first, second) => second.taker.comparedTo(first.taker))[0] ?? byKind[kind];
}
