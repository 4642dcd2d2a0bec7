import type { DecimalText } from './decimal.js';
import type { Leg } from './exchange.js';
import type { OrderSide, StopPurpose } from './order.js';
import type { Side } from './signal.js';
import type { Closer } from './trade.js';

interface Keyed {
  /** Unique within a position record, so that a fact which comes twice counts once. */
  key: string;
  /** On the exchange's clock. */
  at: number;
}

/** Who placed the order that traded, and what for. */
export interface FillSource {
  /** `outside` is the user, or the exchange itself. The others are the bot's own. */
  by: 'entry' | 'exit' | 'stop' | 'outside';
  /** What a trade that this fill ends was closed by. */
  closer: Closer;
  /** Of the bot's order or stop. */
  clientOrderId: string | null;
  alertId: string | null;
  /** The timestamp of the alert, where the order is one of its entries. */
  stampedAt: number | null;
  /** That of the bot's order. */
  currency?: string;
}

interface Traded extends Keyed {
  exchangeOrderId: string;
  /** Digits that grow with each trade of the instrument. Null for a liquidation, and where the exchange gave none. */
  tradeId: string | null;
  leg: Leg;
  side: OrderSide;
  size: DecimalText;
  price: DecimalText;
  /** Positive when paid. */
  fee: DecimalText;
  feeCurrency: string | null;
  /** The exchange's own figure, before fees. Used only for a contract whose size can no longer be learned. */
  reportedProfit: DecimalText;
  source: FillSource;
}

/** One fill from the exchange's list. */
export interface FillFact extends Traded {
  kind: 'fill';
  /** Digits that grow with each fill and payment of the account. */
  billId: string;
}

/** All that an order has filled so far, at its average price. It stands in for fills that are not listed yet. */
export interface OrderTotalFact extends Traded {
  kind: 'order_total';
}

/** Money that moved without an order. */
export interface PaymentFact extends Keyed {
  kind: 'funding' | 'settlement' | 'penalty';
  billId: string;
  /** Positive when received. */
  amount: DecimalText;
  /** The size of the position that it was for, and a settlement's price, where the exchange gives them. */
  size: DecimalText | null;
  price: DecimalText | null;
  /** The liquidation that a penalty belongs to. */
  exchangeOrderId: string | null;
}

/** A reading of the account. Its time is only the bridge's estimate, so trade ids place it among the fills. */
interface Observed extends Keyed {
  /** The reading includes every fill up to this one. */
  throughTradeId: string | null;
  /** It includes no later fill. Otherwise it is only known to come before the bot's next order. */
  isLastTrade: boolean;
}

/** What the user held when the bot, holding nothing, sent an order. The order's first fill takes it over. */
export interface TakeoverFact extends Observed {
  kind: 'takeover';
  clientOrderId: string;
  held: Record<Side, DecimalText>;
  /** What the reading said, where later fills and readings have shown that it trailed. */
  reported?: Record<Side, DecimalText>;
}

/** The bot's position had this size, and no fill explained that. It does nothing once a late fill does. */
export interface AdjustmentFact extends Observed {
  kind: 'adjustment';
  side: Side;
  size: DecimalText;
  /** The market's, which values the difference. Null values it at the entry price. */
  price: DecimalText | null;
}

/** The exchange restated the position in other units, with no trade. Its worth and profit are as they were. */
export interface RescaleFact extends Keyed {
  kind: 'rescale';
  /** The new size, and what prices are divided by. */
  size: DecimalText;
  factor: DecimalText;
}

interface OfPosition {
  positionId: string;
  /** When that position was held. A late fill can join it to an older one, or split it, which changes its id. */
  heldAt?: number;
}

/** Something happened to a stop of the position with this id. */
export type StopFact = Keyed &
  OfPosition &
  (
    | { kind: 'stop_fired'; purpose: StopPurpose }
    | { kind: 'stop_activated' }
    /** Null for a price that was left as it was. */
    | { kind: 'stop_moved'; stopLossPrice: DecimalText | null; takeProfitPrice: DecimalText | null }
  );

/** The operator counted the pot afresh, or left the position on the exchange for the user to look after. */
export interface OperatorFact extends Keyed {
  kind: 'pot_reset' | 'abandoned';
}

/** Everything that can change a position record. */
export type Fact =
  FillFact | OrderTotalFact | PaymentFact | TakeoverFact | AdjustmentFact | RescaleFact | StopFact | OperatorFact;

/** What a fact did to the bot's money, in the settlement currency. */
export interface Booking {
  /** What it traded that no other fact accounts for. Zero, with no price, for anything but a fill or an adjustment. */
  size: DecimalText;
  price: DecimalText | null;
  fee: DecimalText;
  /** After the fee. */
  profit: DecimalText;
}

/** A booking as history keeps it, whose `size` is the bot's part of a fill. One that was stored before these fields existed lacks them. */
export interface FinalBooking extends Booking {
  currency?: string;
  /** As it was then: the exchange can change it. */
  contractValue?: DecimalText;
  /** Which way an adjustment went. */
  side?: OrderSide;
}

/** A fact that moved a bot's money. */
export interface BookedFact {
  fact: Fact;
  booking: FinalBooking;
}
