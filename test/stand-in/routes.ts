import type { Account } from './account.js';
import { worth } from './instruments.js';
import { badParameter, type Fields, listed, oneOf, positive, required, text, unsupportedInMode } from './parameters.js';
import { READS } from './reads.js';
import { type Algo, isSameSlot, Rejection, type Slot } from './records.js';

export interface Call {
  method: string;
  /** With or without the leading /api/v5/. */
  path: string;
  query?: Fields;
  body?: unknown;
  /** The `expTime` header. */
  expTime?: number | null;
}

export interface Envelope {
  code: string;
  msg: string;
  data?: Record<string, unknown>[];
  inTime?: string;
  outTime?: string;
}

export interface Reply {
  status: number;
  body: Envelope;
}

type Parts = Account['parts'];
type Write = (parts: Parts, call: Call) => Envelope;

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function one({ body }: Call): Fields {
  if (!isFields(body)) throw new Rejection('50002', 'JSON syntax error', 400);
  return body;
}

function many({ body }: Call, most: number): Fields[] {
  if (!Array.isArray(body) || !body.length || !body.every(isFields)) {
    throw new Rejection('50002', 'JSON syntax error', 400);
  }
  if (body.length > most) throw new Rejection('50025', `Parameter count exceeds the limit ${most}.`);
  return body;
}

/** Each row has its own verdict, and the envelope's code only sums them up. */
function verdicts(rows: Fields[], echoed: string[], act: (fields: Fields) => object): Envelope {
  const data = rows.map((fields) => {
    const echo = Object.fromEntries(echoed.map((name) => [name, text(fields, name)]));
    try {
      return { ...echo, sCode: '0', sMsg: '', ...act(fields) };
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return { ...echo, sCode: error.code, sMsg: error.message };
    }
  });
  const failed = data.filter(({ sCode }) => sCode !== '0').length;
  if (failed === 0) return { code: '0', msg: '', data };
  if (failed === data.length) return { code: '1', msg: 'All operations failed', data };
  return { code: '2', msg: 'Bulk operation partially succeeded', data };
}

function timed({ context }: Parts, envelope: Envelope): Envelope {
  const ts = String(context.now());
  return { ...envelope, data: envelope.data?.map((row) => ({ ...row, ts })), inTime: `${ts}000`, outTime: `${ts}900` };
}

function placeOrders(parts: Parts, rows: Fields[], { expTime }: Call): Envelope {
  const seen = new Set<string>();
  const envelope = verdicts(rows, ['ordId', 'clOrdId', 'tag'], (fields) => {
    if (expTime && parts.context.now() > expTime) throw new Rejection('50036', 'expTime is earlier than system time.');
    const clOrdId = text(fields, 'clOrdId');
    if (clOrdId && seen.has(clOrdId)) throw new Rejection('51016', 'Duplicated clOrdId.');
    seen.add(clOrdId);
    return { ordId: parts.orders.place(fields).ordId, sMsg: 'Order placed' };
  });
  return timed(parts, envelope);
}

function cancelOrders(parts: Parts, rows: Fields[]): Envelope {
  const { context, orders } = parts;
  const envelope = verdicts(rows, ['ordId', 'clOrdId'], (fields) => {
    const instrument = listed(context, required(fields, 'instId'));
    const order = orders.register.find(text(fields, 'ordId'), text(fields, 'clOrdId'));
    if (order?.instrument !== instrument || !orders.register.isOpen(order)) {
      throw new Rejection('51400', 'Cancellation failed as the order has been filled, canceled or does not exist.');
    }
    orders.cancel(order, '1');
    return { ordId: order.ordId, clOrdId: order.clOrdId };
  });
  return timed(parts, envelope);
}

function amendOrder(parts: Parts, row: Fields): Envelope {
  const { context, orders } = parts;
  const envelope = verdicts([row], ['ordId', 'clOrdId', 'reqId'], (fields) => {
    const instrument = listed(context, required(fields, 'instId'));
    const order = orders.register.find(text(fields, 'ordId'), text(fields, 'clOrdId'));
    if (order?.instrument !== instrument || !orders.register.isOpen(order)) {
      throw new Rejection('51503', 'The order has been filled, canceled or does not exist.');
    }
    orders.amend(order, fields);
    return { ordId: order.ordId, clOrdId: order.clOrdId };
  });
  return timed(parts, envelope);
}

function openAlgo({ algos }: Parts, fields: Fields, code: string): Algo {
  const algo = algos.register.find(text(fields, 'algoId'), text(fields, 'algoClOrdId'));
  if (algo?.instrument.instId !== required(fields, 'instId') || !algos.register.isOpen(algo)) {
    throw new Rejection(code, 'The order has been triggered, canceled or does not exist.');
  }
  return algo;
}

function setLeverage({ context, ledger, orders }: Parts, fields: Fields): Envelope {
  const { acctLv, posMode } = context.rules;
  const instrument = listed(context, required(fields, 'instId'));
  const tdMode = oneOf(fields, 'mgnMode', ['cross', 'isolated']);
  const lever = positive(fields, 'lever');
  if (acctLv === '1') throw unsupportedInMode();
  if (acctLv === '4' && tdMode === 'cross') throw new Rejection('51039', 'Cross leverage cannot be set in this mode.');
  if (lever.gt(instrument.lever)) throw new Rejection('59102', 'Leverage exceeds the maximum limit.');
  const isBySide = tdMode === 'isolated' && posMode === 'long_short_mode';
  if (posMode === 'net_mode' && !['', 'net'].includes(text(fields, 'posSide'))) throw badParameter('posSide');
  const slot: Slot = { instrument, tdMode, posSide: isBySide ? oneOf(fields, 'posSide', ['long', 'short']) : 'net' };
  if (tdMode === 'isolated' && orders.register.open(instrument).some((order) => isSameSlot(order, slot))) {
    throw new Rejection('59101', 'Leverage cannot be changed while isolated orders are pending.');
  }
  for (const held of ledger.sharingLeverage(slot)) {
    const extra = worth(held.instrument, held.size.abs(), held.instrument.last).div(lever).minus(held.margin);
    if (extra.gt(ledger.spendable(held, held.instrument.settleCcy))) {
      throw new Rejection('59108', 'The margin is too low for this leverage.');
    }
  }
  ledger.setLeverage(slot, lever.toFixed());
  const row = { instId: instrument.instId, lever: lever.toFixed(), mgnMode: tdMode, posSide: text(fields, 'posSide') };
  return { code: '0', msg: '', data: [row] };
}

const WRITES: Record<string, Write> = {
  'account/set-leverage': (parts, call) => setLeverage(parts, one(call)),
  'trade/order': (parts, call) => placeOrders(parts, [one(call)], call),
  'trade/batch-orders': (parts, call) => placeOrders(parts, many(call, 20), call),
  'trade/cancel-order': (parts, call) => cancelOrders(parts, [one(call)]),
  'trade/cancel-batch-orders': (parts, call) => cancelOrders(parts, many(call, 20)),
  'trade/amend-order': (parts, call) => amendOrder(parts, one(call)),
  'trade/order-algo': ({ algos }, call) =>
    verdicts([one(call)], ['algoId', 'algoClOrdId', 'clOrdId', 'tag'], (fields) => ({
      algoId: algos.place(fields).algoId,
    })),
  'trade/cancel-algos': (parts, call) =>
    verdicts(many(call, 10), ['algoId', 'algoClOrdId'], (fields) => {
      const algo = openAlgo(parts, fields, '51400');
      parts.algos.cancel(algo);
      return { algoId: algo.algoId };
    }),
  'trade/amend-algos': (parts, call) =>
    verdicts([one(call)], ['algoId', 'algoClOrdId', 'reqId'], (fields) => {
      const algo = openAlgo(parts, fields, '51503');
      parts.algos.amend(algo, fields);
      return { algoId: algo.algoId, algoClOrdId: algo.algoClOrdId };
    }),
};

export function shortPath(path: string): string {
  return path.replace(/^\/(api\/v5\/)?/, '');
}

export function refusal({ code, message, status }: Rejection): Reply {
  // OKX leaves `data` out of some authentication errors.
  return { status, body: status === 401 ? { code, msg: message } : { code, msg: message, data: [] } };
}

/** OKX's reply to one authenticated call. No I/O, so a simulation can use it in place of HTTP. */
export function answer(account: Account, call: Call): Reply {
  const path = shortPath(call.path);
  const read = Object.hasOwn(READS, path) ? READS[path] : undefined;
  const write = Object.hasOwn(WRITES, path) ? WRITES[path] : undefined;
  try {
    if (call.method === 'GET' && read) {
      const data = account.parts.context.troubles.asSent(path, read(account.parts, call.query ?? {})) as Fields[];
      return { status: 200, body: { code: '0', msg: '', data } };
    }
    if (call.method === 'POST' && write) {
      if (!account.rules.perm.includes('trade')) throw new Rejection('50120', 'This API key lacks the permission.');
      if ([call.body].flat().some((row) => isFields(row) && account.rules.barred.includes(text(row, 'instId')))) {
        throw new Rejection('50124', 'This API key may not trade this market.', 401);
      }
      return { status: 200, body: write(account.parts, call) };
    }
    if (read || write) throw new Rejection('50115', 'Invalid request method.', 405);
    throw new Rejection('404', `The stand-in has no route ${call.method} ${call.path}`, 404);
  } catch (error) {
    if (error instanceof Rejection) return refusal(error);
    throw error;
  }
}
