import { type Decimal, decimal } from '../../domain/decimal.js';
import { type FundingRate, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import { candleEndpoint, readCandle } from './candles.js';
import { CODES } from './codes.js';
import { amount, firstRow, type Row, time } from './fields.js';
import type { OddRows } from './odd-rows.js';
import { hasCode, outcomeOf } from './reply.js';
import type { Rest } from './rest.js';

const MINUTE_MS = 60_000;
const PAGE_SIZE = 100;
/** OKX keeps three months of rates, at most one an hour. */
const MAX_PAGES = 25;

type Rate = Omit<FundingRate, 'price'>;

function readRate(row: Row): Rate {
  return { at: time(row, 'fundingTime'), rate: amount(row, 'realizedRate') };
}

/** `Market.fundingRates`, from public requests only. */
export function createFundingRates(dependencies: {
  rest: Rest;
  /** OKX's time. */
  now(): number;
  oddRows: OddRows;
  redact: Redact;
}): (instId: string, after: number, until: number) => Promise<Outcome<FundingRate[]>> {
  const { rest, now, oddRows, redact } = dependencies;

  async function ratesBetween(instId: string, after: number, until: number): Promise<Outcome<Rate[]>> {
    const rates = new Map<number, Rate>();
    let olderThan = Math.floor(until) + 1;
    for (let count = 0; count < MAX_PAGES; count += 1) {
      // OKX lists the newest first, so its `after` asks for older rows.
      const params = { instId, after: String(olderThan), limit: String(PAGE_SIZE) };
      const reply = await rest.call('publicGetPublicFundingRateHistory', params);
      // The rates of a delisted contract go with it, and waiting for them would never end.
      if (hasCode(reply, CODES.noSuchInstrument)) break;
      const page = outcomeOf(reply, (rows) => oddRows.readEach('a funding rate', rows, readRate), redact);
      if (!page.ok) return page;
      for (const rate of page.value) if (rate.at > after && rate.at <= until) rates.set(rate.at, rate);
      olderThan = Math.min(...page.value.map(({ at }) => at));
      if (reply.kind !== 'answered' || (reply.rows?.length ?? 0) < PAGE_SIZE || olderThan <= after) break;
    }
    return succeeded([...rates.values()].sort((first, second) => first.at - second.at));
  }

  /** The opening price of that minute or, where it has no candle, the last price before it. */
  function priceAt(instId: string, at: number): Promise<Outcome<Decimal>> {
    const start = at - (at % MINUTE_MS);
    const endpoint = candleEndpoint('1m', now() - at);
    return rest.read(endpoint, { instId, bar: '1m', after: String(start + 1), limit: '1' }, (rows) => {
      const candle = readCandle(firstRow(rows));
      return decimal(candle.at === start ? candle.open : candle.close);
    });
  }

  return async (instId: string, after: number, until: number): Promise<Outcome<FundingRate[]>> => {
    const rates = await ratesBetween(instId, after, until);
    if (!rates.ok) return rates;
    const priced: FundingRate[] = [];
    for (const rate of rates.value) {
      const price = await priceAt(instId, rate.at);
      if (!price.ok) return price;
      priced.push({ ...rate, price: price.value });
    }
    return succeeded(priced);
  };
}
