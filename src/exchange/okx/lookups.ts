import type { Exchange, ListedOrder, OrderKey, OrderReport, StopReport } from '../../domain/exchange.js';
import type { JsonObject } from '../../domain/json.js';
import { type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import { readOrder } from './account-rows.js';
import { CODES } from './codes.js';
import type { Endpoint } from './endpoints.js';
import { instrumentOf, MalformedReply, optionalText, type Row } from './fields.js';
import type { OddRows } from './odd-rows.js';
import { hasCode, outcomeOf } from './reply.js';
import type { Rest } from './rest.js';
import { readStop } from './stop-rows.js';

export type Lookups = Pick<Exchange, 'findOrder' | 'openOrders' | 'findStop' | 'openStops'>;

/** What became of orders and stops. */
export function createLookups(dependencies: { rest: Rest; market: Market; oddRows: OddRows; redact: Redact }): Lookups {
  const { rest, market, oddRows, redact } = dependencies;

  /** Null lets the engine send the order again, so it is given only where OKX says that there is no such order. */
  async function find<T>(
    endpoint: Endpoint,
    instId: string,
    [idField, id]: [string, string],
    parse: (row: Row) => T,
  ): Promise<Outcome<T | null>> {
    // A block trade's fill names no order.
    if (id === '') return succeeded(null);
    const reply = await rest.call(endpoint, { instId, [idField]: id });
    if (hasCode(reply, CODES.noSuchOrder)) return succeeded(null);
    if (hasCode(reply, CODES.noSuchInstrument)) {
      // OKX looks orders up on live instruments only, and a suspended one still has its orders.
      const listed = await market.instrument(instId, true);
      if (listed.ok && listed.value === null) return succeeded(null);
    }
    const readOwn = (rows: readonly Row[]): T => {
      const row = rows.find((each) => each[idField] === id);
      if (!row) throw new MalformedReply(`it has no row with the ${idField} that was asked for`);
      return parse(row);
    };
    return outcomeOf(reply, readOwn, redact);
  }

  async function listOpen<T>(
    endpoint: Endpoint,
    filter: JsonObject,
    [what, idField]: [string, string],
    read: (row: Row) => T,
  ): Promise<Outcome<T[]>> {
    const rows = await rest.readPages(endpoint, filter, idField, (row) => oddRows.readEach(what, [row], read));
    return rows.ok ? succeeded(rows.value.flat()) : rows;
  }

  return {
    findOrder: (instrument: string, key: OrderKey): Promise<Outcome<OrderReport | null>> =>
      find(
        'privateGetTradeOrder',
        instrument,
        'clientOrderId' in key ? ['clOrdId', key.clientOrderId] : ['ordId', key.exchangeOrderId],
        readOrder,
      ),

    openOrders: (): Promise<Outcome<ListedOrder[]>> =>
      listOpen('privateGetTradeOrdersPending', {}, ['an open order', 'ordId'], (row) => ({
        instrument: instrumentOf(row),
        clientOrderId: optionalText(row, 'clOrdId'),
      })),

    findStop: (instrument: string, clientOrderId: string): Promise<Outcome<StopReport | null>> =>
      find('privateGetTradeOrderAlgo', instrument, ['algoClOrdId', clientOrderId], readStop),

    async openStops(): Promise<Outcome<StopReport[]>> {
      const list = (ordType: string): Promise<Outcome<StopReport[]>> =>
        listOpen('privateGetTradeOrdersAlgoPending', { ordType }, ['a stop', 'algoId'], readStop);
      // OKX lists no other two types together.
      const [brackets, trailing] = await Promise.all([list('conditional,oco'), list('move_order_stop')]);
      if (!brackets.ok) return brackets;
      return trailing.ok ? succeeded([...brackets.value, ...trailing.value]) : trailing;
    },
  };
}
