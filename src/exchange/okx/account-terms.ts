import type { AccountTerms } from '../../domain/exchange.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Market, Outcome } from '../../domain/market.js';
import { baseTerms } from '../base-terms.js';
import { isUsdContract, type Listing } from '../listing.js';
import type { AccountFacts } from './account-facts.js';
import { type InstrumentType, instrumentTypeOf } from './endpoints.js';
import { type FeeRates, feesOf, readFeeRates } from './fee-rates.js';
import { firstRow, instrumentOf, type Row, unlessMalformed } from './fields.js';
import { type PaymentTerms, readPaymentTerms } from './market-rows.js';
import type { OddRows } from './odd-rows.js';
import type { Rest } from './rest.js';

const MAX_AGE_MS = 3_600_000;
const RETRY_MS = 20_000;

export interface Terms {
  of(instrument: string, facts: AccountFacts | null): AccountTerms;
  /** What a spot pair lists, which may be nothing. */
  quoteCurrencies(instrument: string): readonly string[];
  /** Ends once what was never asked for has been. What is only old is read meanwhile. It never fails. */
  refresh(facts: AccountFacts): Promise<void>;
}

interface Dependencies {
  rest: Rest;
  market: Pick<Market, 'now' | 'knownInstrument'>;
  /** Another is read from the first refresh after one of its instruments is asked about. */
  instrumentTypes: readonly InstrumentType[];
  oddRows: OddRows;
}

/** The account's fee rates and its own list of instruments. */
export function createTerms({ rest, market, instrumentTypes, oddRows }: Dependencies): Terms {
  const wanted = new Set(instrumentTypes);
  const rates = new Map<InstrumentType, FeeRates>();
  const ownLists = new Map<InstrumentType, ReadonlyMap<string | null, PaymentTerms>>();
  /** By what is read. `first` ends with the first attempt. */
  const reads = new Map<string, { dueAt: number; first: Promise<void> }>();
  const lackingRates = new Set<InstrumentType>();

  function readIfDue(key: string, read: () => Promise<Outcome<unknown>>): Promise<void> {
    const before = reads.get(key);
    if (before && market.now() < before.dueAt) return before.first;
    const reading = read().then(({ ok }) => {
      state.dueAt = market.now() + (ok ? MAX_AGE_MS : RETRY_MS);
    });
    const state = { dueAt: Infinity, first: before?.first ?? reading };
    reads.set(key, state);
    return state.first;
  }

  async function readRates(instType: InstrumentType): Promise<Outcome<unknown>> {
    const read = await rest.read('privateGetAccountTradeFee', { instType }, (rows) =>
      rates.set(instType, readFeeRates(firstRow(rows), rates.get(instType), oddRows)),
    );
    if (read.ok) {
      lackingRates.delete(instType);
      return read;
    }
    if (lackingRates.size === 0) {
      const used = rates.has(instType) ? 'the last ones read' : "OKX's standard rates";
      const message = `the account's fee rates could not be read, so entries are sized with ${used} until they can (${read.failure.message})`;
      oddRows.tell({ instrument: null, reason: { code: 'fee_rates_unread', message } });
    }
    lackingRates.add(instType);
    return read;
  }

  /** Until this succeeds, the public list stands in. */
  function readOwnList(instType: InstrumentType): Promise<Outcome<unknown>> {
    return rest.read('privateGetAccountInstruments', { instType }, (rows: readonly Row[]) =>
      ownLists.set(
        instType,
        new Map(rows.map((row) => [unlessMalformed(() => instrumentOf(row)), readPaymentTerms(row)])),
      ),
    );
  }

  function listed<Key extends keyof PaymentTerms>(id: string, key: Key): PaymentTerms[Key] {
    const inPublic: Listing | null = market.knownInstrument(id);
    return ownLists.get(instrumentTypeOf(id))?.get(id)?.[key] ?? inPublic?.[key];
  }

  const quoteCurrencies = (id: string): readonly string[] => listed(id, 'quoteCurrencies') ?? [];

  return {
    quoteCurrencies,
    of(id: string, facts: AccountFacts | null): AccountTerms {
      const name = instrumentName(id);
      const type = instrumentTypeOf(id);
      wanted.add(type);
      const [ownRates, ownList] = [rates.get(type), ownLists.get(type)];
      const settleCurrency = (isUsdContract(name) && facts?.usdSettleCurrency) || name.settleCurrency;
      const [first = settleCurrency, ...others] = name.kind === 'spot' ? quoteCurrencies(id) : [];
      return {
        fees: (ownRates && feesOf(ownRates, name.kind, listed(id, 'feeGroup'))) ?? baseTerms(name).fees,
        currencies: [first, ...others],
        hasOtherCollateral: facts?.level === 'multi_currency' || facts?.level === 'portfolio',
        // A row whose id cannot be read may be this instrument's.
        ...(ownList && (ownList.has(id) || !ownList.has(null)) && { isOffered: ownList.has(id) }),
      };
    },
    async refresh({ level }: AccountFacts): Promise<void> {
      const types = [...wanted].filter((type) => type === 'SPOT' || level !== 'spot');
      await Promise.all(
        types.flatMap((type) => [
          readIfDue(`${type} rates`, () => readRates(type)),
          readIfDue(`${type} list`, () => readOwnList(type)),
        ]),
      );
    },
  };
}
