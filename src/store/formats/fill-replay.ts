import { Decimal, type DecimalText, decimal, stored, ZERO } from '../../domain/decimal.js';
import type { EarlierFill } from '../../domain/fill-history.js';
import { averagePrice, type InstrumentName, instrumentName } from '../../domain/instrument.js';
import type { Order, OrderSide } from '../../domain/order.js';
import type { RecordKey } from '../../domain/position-record.js';

// Format 1 kept no fills, only each bot's running profit. This works them out from its events, by its own arithmetic.

/** Every entry's workings name the size of a contract, which nothing else of format 1 holds. */
const CONTRACT_SIZE = / contracts of ([\d.]+) [A-Z0-9]+\.$/;
const ADJUSTED_SIZE = /^The position is long ([\d.]+) /;

/** Each type of event has the fields that are read of it. */
interface EventData extends Omit<RecordKey, 'bot'> {
  workings?: string[];
  filledSize: DecimalText;
  averagePrice: DecimalText;
  fee: DecimalText;
  feeCurrency?: string | null;
  side: OrderSide;
  size: DecimalText;
  price: DecimalText;
  profit: DecimalText;
  filledAt: string;
}

export interface EarlierEvent {
  at: number;
  type: string;
  bot: string;
  message: string;
  data: EventData;
  /** That of an `order_filled`, as it is stored now. */
  order: Order | null;
}

interface Lot {
  size: Decimal;
  price: Decimal;
}

/** `gross` is OKX's figure, before the fee. Spot has none. */
interface Traded extends Lot {
  at: number;
  side: OrderSide;
  fee: Decimal;
  gross: Decimal;
}

/** What is carried from one event to the next, for one bot on one instrument. */
interface Carried {
  name: InstrumentName;
  contractValue: DecimalText | null;
  /** On spot, the coins that the bot holds and what they cost. */
  held: Lot;
  /** By client order id: the running totals of orders that have more fills to come. */
  totals: Map<string, Lot & { fee: Decimal }>;
}

const NOTHING: Lot = { size: ZERO, price: ZERO };

/** Takes the events in the log's order, and gives the fill that each tells of, if any. */
export function createFillReplay(): (event: EarlierEvent) => EarlierFill | null {
  const records = new Map<string, Carried>();
  return (event: EarlierEvent): EarlierFill | null => {
    const { account, mode, instrument } = event.data;
    const key = { account, mode, bot: event.bot, instrument };
    const id = JSON.stringify(key);
    const carried = records.get(id) ?? {
      name: instrumentName(instrument),
      contractValue: null,
      held: NOTHING,
      totals: new Map(),
    };
    records.set(id, carried);
    const traded = takeIn(carried, event);
    return traded && { ...key, ...booked(carried, traded, event.data.feeCurrency ?? carried.name.settleCurrency) };
  };
}

function takeIn(carried: Carried, event: EarlierEvent): Traded | null {
  const { type, message, data, order } = event;
  if (type === 'order_filled') return order && addedTo(order, event, carried);
  if (type === 'outside_fill') {
    const amounts = { size: decimal(data.size), price: decimal(data.price), fee: decimal(data.fee) };
    return { at: Date.parse(data.filledAt), side: data.side, ...amounts, gross: decimal(data.profit) };
  }
  if (type === 'order_planned') {
    const [named] = (data.workings ?? []).flatMap((line) => CONTRACT_SIZE.exec(line)?.[1] ?? []);
    carried.contractValue = named ?? carried.contractValue;
  } else {
    // A trade has closed, or coins have left the wallet.
    carried.held = { ...carried.held, size: decimal(ADJUSTED_SIZE.exec(message)?.[1] ?? 0) };
  }
  return null;
}

/** An event has its order's running total, so its fill is what that adds to the one before. */
function addedTo(order: Order, { at, data }: EarlierEvent, carried: Carried): Traded {
  const total = { size: decimal(data.filledSize), price: decimal(data.averagePrice), fee: decimal(data.fee) };
  const before = carried.totals.get(order.clientOrderId);
  if (total.size.lt(order.filledSize)) carried.totals.set(order.clientOrderId, total);
  else carried.totals.delete(order.clientOrderId);
  const lot = before
    ? {
        size: total.size.minus(before.size),
        price: averagePrice(carried.name.kind, total, { size: before.size.neg(), price: before.price }),
      }
    : total;
  return {
    // A market order had traded by its deadline, however much later the bridge heard of that.
    at: order.type === 'market' ? Math.min(at, order.deadline) : at,
    side: order.side,
    size: lot.size,
    price: lot.price,
    fee: total.fee.minus(before?.fee ?? 0),
    gross: shareOfProfit(order, lot, carried),
  };
}

/** Only a whole order's profit was stored. A part has its share of that, and what its price gained on the average. */
function shareOfProfit(order: Order, { size, price }: Lot, { name, contractValue }: Carried): Decimal {
  const share = size.times(order.profit).div(order.filledSize);
  if (!order.reduceOnly || contractValue === null || order.averagePrice === null) return share;
  const face = size.times(contractValue);
  const average = order.averagePrice;
  const gain = name.kind === 'inverse' ? face.div(average).minus(face.div(price)) : face.times(price.minus(average));
  return order.side === 'sell' ? share.plus(gain) : share.minus(gain);
}

function booked(carried: Carried, traded: Traded, feeCurrency: string): Omit<EarlierFill, keyof RecordKey> {
  const { at, side, size, price, fee } = traded;
  const isSpot = carried.name.kind === 'spot';
  const coinsPaid = isSpot && feeCurrency === carried.name.baseCurrency ? fee : ZERO;
  const gross = isSpot ? tradeCoins(carried, traded, coinsPaid) : traded.gross;
  const profit = gross.minus(coinsPaid.isZero() ? fee : coinsPaid.times(price));
  const amounts = { size: size.toFixed(), price: stored(price), fee: fee.toFixed(), profit: stored(profit) };
  return { at, side, ...amounts, contractValue: carried.contractValue, feeCurrency };
}

/** Changes the coins that are held, and gives the profit before the fee. */
function tradeCoins(carried: Carried, { side, size, price }: Traded, coinsPaid: Decimal): Decimal {
  const { held } = carried;
  if (side === 'buy') {
    const bought = { size: size.minus(coinsPaid), price };
    carried.held = { size: held.size.plus(bought.size), price: averagePrice('spot', held, bought) };
    return ZERO;
  }
  const sold = Decimal.min(size, held.size);
  carried.held = { ...held, size: held.size.minus(sold) };
  return sold.times(price.minus(held.price));
}
