import type { Exchange, ListedOrder, OrderKey, OrderReport, StopReport } from '../../domain/exchange.js';
import { type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import { readOrder, readStop } from './account-rows.js';
import { CODES } from './codes.js';
import type { Endpoint } from './endpoints.js';
import { MalformedReply, optionalText, type Row, text } from './fields.js';
import { hasCode, outcomeOf } from './reply.js';
import type { Rest } from './rest.js';

export type Lookups = Pick<Exchange, 'findOrder' | 'openOrders' | 'findStop' | 'openStops'>;

/** What became of orders and stops. */
export function createLookups({ rest, market, redact }: { rest: Rest; market: Market; redact: Redact }): Lookups {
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

  return {
    findOrder: (instrument: string, key: OrderKey): Promise<Outcome<OrderReport | null>> =>
      find(
        'privateGetTradeOrder',
        instrument,
        'clientOrderId' in key ? ['clOrdId', key.clientOrderId] : ['ordId', key.exchangeOrderId],
        readOrder,
      ),

    openOrders: (): Promise<Outcome<ListedOrder[]>> =>
      rest.readPages('privateGetTradeOrdersPending', {}, 'ordId', (row) => ({
        instrument: text(row, 'instId'),
        clientOrderId: optionalText(row, 'clOrdId'),
      })),

    findStop: (instrument: string, clientOrderId: string): Promise<Outcome<StopReport | null>> =>
      find('privateGetTradeOrderAlgo', instrument, ['algoClOrdId', clientOrderId], readStop),

    async openStops(): Promise<Outcome<StopReport[]>> {
      const list = (ordType: string): Promise<Outcome<StopReport[]>> =>
        rest.readPages('privateGetTradeOrdersAlgoPending', { ordType }, 'algoId', readStop);
      // OKX lists no other two types together.
      const [brackets, trailing] = await Promise.all([list('conditional,oco'), list('move_order_stop')]);
      if (!brackets.ok) return brackets;
      return trailing.ok ? succeeded([...brackets.value, ...trailing.value]) : trailing;
    },
  };
}
