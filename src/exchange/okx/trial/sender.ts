import type { Decimal, DecimalText } from '../../../domain/decimal.js';
import type { Exchange, OrderRequest, Placement, StopRequest } from '../../../domain/exchange.js';
import type { OrderSide, Trigger } from '../../../domain/order.js';
import type { Redact } from '../../../domain/redaction.js';
import type { MarginMode } from '../../../domain/settings.js';
import type { AccountModes } from '../account-facts.js';
import type { Row } from '../fields.js';
import type { Session } from '../market.js';
import { orderBody, stopBody } from '../order-bodies.js';
import { verdictOf } from '../reply.js';
import type { Journal, SentOrder, SentStop } from './journal.js';
import { MOST_MINIMUMS, minimums, type Subject } from './subject.js';
import type { Allowances } from './waiting.js';

const ORDER_LIFETIME_MS = 4000;
const REPLY_TIMEOUT_MS = 5500;
/** A stop carries no deadline, so one whose reply was lost can only be watched for. */
export const LOST_REQUEST_WATCH_MS = 10_000;

export interface OrderPlan {
  side: OrderSide;
  size: Decimal;
  /** At market without one. */
  price?: DecimalText;
  reduceOnly?: boolean;
  marginMode?: MarginMode;
  stopLossPrice?: DecimalText;
  /** One that has been used before. */
  clientOrderId?: string;
  /** For an order that the adapter would never send. `fields` are laid over its body. */
  unusual?: { fields?: Row; deadline?: number; isBatch?: boolean };
}

export interface StopPlan {
  size: Decimal;
  trigger: Trigger;
  /** A trailing stop's distance as a price, which can be far closer than the smallest percentage. */
  trailBy?: DecimalText;
}

type Answered<T> = T & { placement: Placement };

/** The only way in which the trial opens anything. Each request goes once, and is in the journal before it leaves. */
export interface Sender {
  order(subject: Subject, plan: OrderPlan): Promise<Answered<SentOrder>>;
  /** A stop for a long in cross margin, or for coins. */
  stop(subject: Subject, plan: StopPlan): Promise<Answered<SentStop>>;
}

interface Dependencies {
  exchange: Exchange;
  session: Session;
  modes: AccountModes;
  journal: Journal;
  allowances: Allowances;
  redact: Redact;
}

/** What an order and a stop have in common, but for the side. */
export function ticketOf(subject: Subject, size: Decimal): Pick<StopRequest, 'instrument' | 'size' | 'currency'> {
  const { instrument, currency } = subject;
  if (size.lt(instrument.minSize) || size.gt(minimums(subject, MOST_MINIMUMS))) {
    throw new Error(`${size} is outside the sizes that the trial may trade on ${instrument.id}`);
  }
  const isOtherDollar = instrument.kind === 'spot' && currency !== instrument.quoteCurrency;
  return { instrument: instrument.id, size: size.toFixed(), ...(isOtherDollar && { currency }) };
}

export function createSender({ exchange, session, modes, journal, allowances, redact }: Dependencies): Sender {
  const { now } = exchange.market;

  async function sendUnusual(request: OrderRequest, unusual: NonNullable<OrderPlan['unusual']>): Promise<Placement> {
    const body = { ...orderBody(request, modes), ...unusual.fields };
    const timing = { expTime: unusual.deadline ?? request.deadline, timeoutMs: REPLY_TIMEOUT_MS };
    const reply = await (unusual.isBatch
      ? session.connection.send('privatePostTradeBatchOrders', [body], timing)
      : session.connection.send('privatePostTradeOrder', body, timing));
    const ids = { client: 'clOrdId', exchange: 'ordId' } as const;
    return verdictOf(reply, { request: body, ids, isAlone: true }, redact).placement;
  }

  async function sendCloseTrailing(request: StopRequest, callbackSpread: DecimalText): Promise<Placement> {
    const { callbackRatio: _ratio, ...usual } = stopBody(request, modes);
    const body = { ...usual, callbackSpread };
    const reply = await session.rest.call('privatePostTradeOrderAlgo', body);
    const ids = { client: 'algoClOrdId', exchange: 'algoId' } as const;
    return verdictOf(reply, { request: body, ids, isAlone: true }, redact).placement;
  }

  async function order(subject: Subject, plan: OrderPlan): Promise<Answered<SentOrder>> {
    const { side, size, price = null, reduceOnly = false, marginMode = 'cross', stopLossPrice } = plan;
    const clientOrderId = plan.clientOrderId ?? journal.newId();
    const deadline = now() + ORDER_LIFETIME_MS;
    const attachedStop = stopLossPrice ? { clientOrderId: journal.newId(), stopLossPrice } : null;
    const request: OrderRequest = {
      ...ticketOf(subject, size),
      ...{ clientOrderId, marginMode, side, price, reduceOnly, deadline, attachedStop },
      type: price === null ? 'market' : 'limit',
    };
    const mayAppearUntil = deadline + allowances.absenceMs;
    const common = { subject, marginMode, size, placement: null, mayAppearUntil, ended: null, isCleared: false };
    const sent: SentOrder = { ...common, side, clientOrderId };
    journal.orders.push(sent);
    if (attachedStop) {
      const { clientOrderId: stopId } = attachedStop;
      journal.stops.push({ ...common, side: 'sell', clientOrderId: stopId, parent: sent, isUntraced: false });
    }
    const placement = await (plan.unusual ? sendUnusual(request, plan.unusual) : exchange.placeOrder(request));
    return Object.assign(sent, { placement, ended: placement.kind === 'refused' ? [] : null });
  }

  async function stop(subject: Subject, { size, trigger, trailBy }: StopPlan): Promise<Answered<SentStop>> {
    const ticket = { clientOrderId: journal.newId(), marginMode: 'cross', side: 'sell' } as const;
    const request: StopRequest = { ...ticketOf(subject, size), ...ticket, trigger };
    const open = { placement: null, mayAppearUntil: now() + LOST_REQUEST_WATCH_MS, ended: null, isCleared: false };
    const sent: SentStop = { subject, size, ...ticket, ...open, parent: null, isUntraced: false };
    journal.stops.push(sent);
    const placement = await (trailBy ? sendCloseTrailing(request, trailBy) : exchange.placeStop(request));
    const mayAppearUntil = now() + LOST_REQUEST_WATCH_MS;
    return Object.assign(sent, { placement, mayAppearUntil, ended: placement.kind === 'refused' ? [] : null });
  }

  return { order, stop };
}
