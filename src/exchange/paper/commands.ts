import type { Decimal } from '../../domain/decimal.js';
import type { Exchange, OrderAmendment, OrderRequest, Placement, StopRequest } from '../../domain/exchange.js';
import { money } from '../../domain/figures.js';
import type { Instrument, Quote } from '../../domain/instrument.js';
import type { Json } from '../../domain/json.js';
import { type Failure, failed, type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import { checkNewSize, checkNewStop, checkOrder, checkStop, type Rejection, rejection } from './admission.js';
import { type Ledger, leverageOf, slotKey } from './ledger.js';
import { fundsOf } from './margin.js';
import { isMarketable, matchPrice, takerPrice } from './matching.js';
import { movePrice } from './price-path.js';
import type { Stream } from './stream.js';
import { cancelOrder, fillOrder, finishStop, newOrder, restOrder, restStop, type Step } from './trading.js';

/** The calls that change a paper account. */
export type Commands = Pick<
  Exchange,
  'setLeverage' | 'placeOrder' | 'cancelOrder' | 'amendOrder' | 'placeStop' | 'amendStop' | 'cancelStop'
>;

/** The id of what was placed, or why nothing was. */
type Verdict = string | Rejection;

function takeOrder(step: Step, request: OrderRequest, quote: Quote): Verdict {
  const rejected = checkOrder(step.ledger, request, quote);
  if (rejected) return rejected;
  const { clientOrderId, attachedStop, side, price } = request;
  const order = newOrder(step.ledger, request, { clientOrderId, attachedStop });
  if (price !== null && !isMarketable(side, price, quote)) restOrder(step, order);
  else fillOrder(step, order, takerPrice(side, quote), 'taker');
  return order.id;
}

function takeStop(step: Step, request: StopRequest, quote: Quote): Verdict {
  const rejected = checkNewStop(step.ledger, request, quote);
  if (rejected) return rejected;
  const { id } = restStop(step.ledger, request);
  // A trailing stop trails from the price at which it is placed.
  matchPrice(step, request.instrument, quote);
  return id;
}

function changeStop({ ledger }: Step, request: StopRequest, quote: Quote): Verdict {
  const stop = ledger.restingStops.rows().find(({ clientOrderId }) => clientOrderId === request.clientOrderId);
  if (!stop || slotKey(stop) !== slotKey(request))
    return rejection('reread_position', 'no_stop', 'the stop no longer rests');
  if (stop.trigger.kind !== 'bracket' || request.trigger.kind !== 'bracket') {
    return rejection('none', 'not_amendable', 'a trailing stop cannot be amended');
  }
  return checkStop(ledger, request, quote) ?? restStop(ledger, request, stop.id).id;
}

function refusedCall({ reason }: Rejection): Outcome<never> {
  return failed({ kind: 'refused', ...reason });
}

export function createCommands({
  ledger,
  market,
  stream,
}: {
  ledger: Ledger;
  market: Market;
  stream: Stream;
}): Commands {
  async function tradable(id: string): Promise<Outcome<Instrument>> {
    const found = await market.instrument(id);
    if (!found.ok) return found;
    const instrument = found.value;
    if (!instrument) return refusedCall(rejection('none', 'unknown_instrument', `${id} is not listed`));
    const hasExpired = instrument.expiresAt !== null && instrument.expiresAt <= market.now();
    if (instrument.state === 'live' && !hasExpired) return succeeded(instrument);
    const cause = `${id} is not trading (${hasExpired ? 'expired' : instrument.state})`;
    const { reason } = rejection('none', 'instrument_not_trading', cause);
    // A suspension passes by itself.
    return failed({ kind: instrument.state === 'suspended' && !hasExpired ? 'unavailable' : 'refused', ...reason });
  }

  function unpriced({ kind, code, message }: Failure): Rejection {
    return { remedy: kind === 'unavailable' ? 'retry' : 'reread_instrument', reason: { code, message } };
  }

  async function judge(id: string, take: (step: Step, quote: Quote) => Verdict): Promise<Verdict> {
    const instrument = await tradable(id);
    if (!instrument.ok) return unpriced(instrument.failure);
    const quote = await market.quote(id);
    if (!quote.ok) return unpriced(quote.failure);
    // Nothing is awaited from here on, so the checks and the trade see one account and are stored together.
    return stream.step((step) => {
      ledger.remember(instrument.value);
      movePrice(step, id, quote.value);
      return take(step, quote.value);
    });
  }

  async function place<Request extends OrderRequest | StopRequest>(
    request: Request,
    take: (step: Step, request: Request, quote: Quote) => Verdict,
  ): Promise<Placement> {
    const verdict = await judge(request.instrument, (step, quote) => take(step, request, quote));
    const sent: Json = JSON.parse(JSON.stringify(request));
    if (typeof verdict !== 'string') {
      return { kind: 'refused', ...verdict, request: sent, reply: { exchange: 'paper', ...verdict.reason } };
    }
    return {
      kind: 'accepted',
      exchangeOrderId: verdict,
      request: sent,
      reply: { exchange: 'paper', orderId: verdict },
    };
  }

  async function setLeverage(id: string, marginMode: MarginMode, leverage: Decimal): Promise<Outcome<void>> {
    const found = await tradable(id);
    if (!found.ok) return found;
    const { kind, maxLeverage } = found.value;
    const settleCurrency = ledger.settleCurrency(id);
    if (kind === 'spot') return refusedCall(rejection('none', 'leverage_refused', `${id} is spot and has no leverage`));
    if (leverage.lt(1) || leverage.gt(maxLeverage)) {
      const cause = `${id} allows a leverage of 1 to ${maxLeverage}, not ${leverage}; change the bot's leverage`;
      return refusedCall(rejection('none', 'leverage_refused', cause));
    }
    const slot = { instrument: id, marginMode };
    const key = slotKey(slot);
    return stream.step((step) => {
      const before = leverageOf(ledger, slot);
      const availableBefore = fundsOf(ledger, settleCurrency).available;
      ledger.leverages.put(key, leverage.toFixed());
      const { available } = fundsOf(ledger, settleCurrency);
      if (available.lt(0) && available.lt(availableBefore)) {
        ledger.leverages.put(key, before.toFixed());
        const cause = `at a leverage of ${leverage}, what is open in ${id} lacks ${money(available.neg(), settleCurrency)} of margin`;
        return refusedCall(rejection('none', 'insufficient_funds', cause));
      }
      const position = ledger.positions.get(key);
      if (position) step.positions.set(key, { ...position, updatedAt: ledger.now() });
      return succeeded(undefined);
    });
  }

  return {
    setLeverage,
    placeOrder: (request: OrderRequest): Promise<Placement> => place(request, takeOrder),
    placeStop: (request: StopRequest): Promise<Placement> => place(request, takeStop),
    amendStop: (request: StopRequest): Promise<Placement> => place(request, changeStop),
    async cancelOrder(instrument: string, clientOrderId: string): Promise<null> {
      const order = ledger.restingOrders.rows().find((row) => row.clientOrderId === clientOrderId);
      if (order?.instrument === instrument) stream.step((step) => cancelOrder(step, order));
      return null;
    },
    async amendOrder({ instrument, clientOrderId, size }: OrderAmendment): Promise<Failure | null> {
      const order = ledger.restingOrders.rows().find((row) => row.clientOrderId === clientOrderId);
      if (order?.instrument !== instrument) return null;
      const rejected = checkNewSize(ledger, order, size);
      if (rejected) return { kind: 'refused', ...rejected.reason };
      stream.step((step) => restOrder(step, { ...order, size, updatedAt: ledger.now() }));
      return null;
    },
    async cancelStop(instrument: string, { exchangeOrderId }: { exchangeOrderId: string }): Promise<null> {
      const stop = ledger.restingStops.get(exchangeOrderId);
      if (stop?.instrument === instrument) stream.step(() => finishStop(ledger, stop, 'canceled'));
      return null;
    },
  };
}
