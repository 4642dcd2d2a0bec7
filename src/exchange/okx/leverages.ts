import type { Decimal } from '../../domain/decimal.js';
import { type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import { instrumentOf, positiveAmount, type Row } from './fields.js';
import type { OddRows } from './odd-rows.js';
import type { Rest } from './rest.js';

const MAX_INSTRUMENTS_PER_READ = 20;

type Leverage = [instrument: string, leverage: Decimal];

/** `Exchange.leverages`. */
export function createLeverageReader(dependencies: {
  rest: Rest;
  market: Pick<Market, 'knownInstrument'>;
  oddRows: OddRows;
}): (ids: readonly string[], marginMode: MarginMode) => Promise<Outcome<Map<string, Decimal>>> {
  const { rest, market, oddRows } = dependencies;

  /** An instrument is left out unless all its rows, one for each side, can be read and agree. */
  function readLeverages(rows: readonly Row[]): Leverage[] {
    const read = (row: Row): Leverage => [instrumentOf(row), positiveAmount(row, 'lever')];
    const sides = oddRows.readEach('the leverage', rows, read);
    return sides.filter(
      ([id, leverage]) =>
        sides.filter(([otherId, other]) => otherId === id && other.eq(leverage)).length ===
        rows.filter(({ instId }) => instId === id).length,
    );
  }

  function ask(ids: readonly string[], mgnMode: MarginMode): Promise<Outcome<Leverage[]>> {
    return rest.read('privateGetAccountLeverageInfo', { instId: ids.join(','), mgnMode }, readLeverages);
  }

  /** OKX refuses the whole request for one instrument that it no longer lists, and does not say which. */
  async function askAround(ids: readonly string[], mgnMode: MarginMode): Promise<Outcome<Leverage[]>> {
    const all = await ask(ids, mgnMode);
    if (all.ok || !['unknown_instrument', 'instrument_not_trading', 'not_permitted'].includes(all.failure.code))
      return all;
    if (ids.length === 1) return succeeded([]);
    const middle = Math.ceil(ids.length / 2);
    const first = await askAround(ids.slice(0, middle), mgnMode);
    if (!first.ok) return first;
    const second = await askAround(ids.slice(middle), mgnMode);
    return second.ok ? succeeded([...first.value, ...second.value]) : second;
  }

  return async (ids: readonly string[], marginMode: MarginMode): Promise<Outcome<Map<string, Decimal>>> => {
    const isAlone = ids.length === 1;
    const listed = isAlone ? ids : ids.filter((id) => market.knownInstrument(id));
    const found: Leverage[] = [];
    for (let start = 0; start < listed.length; start += MAX_INSTRUMENTS_PER_READ) {
      const part = await (isAlone ? ask : askAround)(listed.slice(start, start + MAX_INSTRUMENTS_PER_READ), marginMode);
      if (!part.ok) return part;
      found.push(...part.value);
    }
    return succeeded(new Map(found));
  };
}
