import type { DecimalText } from './decimal.js';
import type { ExecutionStatus } from './execution.js';
import { counted, price, signedMoney } from './figures.js';
import type { Side } from './signal.js';
import { type Measures, sizeInWords } from './size-text.js';
import type { Closer } from './trade.js';

// The sentences in which trading is told. Events store the facts, so the feed can tell them again with a corrected profit.

/** A size that traded, at its average price. */
export type Lot = Pick<Measures, keyof Measures> & { size: DecimalText; price: DecimalText };

/** The end of a trade. The lot is what its last order or stop traded. */
export type Close = Lot & {
  kind: 'closed';
  side: Side;
  tradeId: string;
  /** Of the whole trade, after fees and funding. Null where it is no longer at hand. */
  profit: DecimalText | null;
  currency: string;
  /** Part of it had been closed before. */
  isRest: boolean;
};

/** What one or more fills did to a position. */
export type Effect =
  | Close
  | (Lot & { kind: 'opened' | 'added'; side: Side })
  /** `profit` is that of this part, after its closing fee. */
  | (Lot & { kind: 'reduced'; side: Side; profit: DecimalText | null; currency: string; left: Lot | null });

/** How one bot's handling of an alert came out. */
export type Outcome = {
  status: ExecutionStatus;
  /** Null in an event that was stored without it. */
  asked: 'entry' | 'exit' | null;
  /** In the order they happened. */
  effects: readonly Effect[];
  reason: { message: string } | null;
  /** The limit order that is on the book, in words. */
  resting?: string;
};

export const CLOSERS: Record<Closer, string> = {
  exit: 'An exit',
  flatten: 'Your Close or Flatten',
  stop_loss: 'The stop-loss',
  take_profit: 'The take-profit',
  trailing_stop: 'The trailing stop',
  liquidation: 'A liquidation',
  delivery: "The contract's delivery",
  manual: 'An order placed outside the bridge',
};

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** With one full stop, whether or not it came with one. */
export function asSentence(text: string): string {
  return `${text.replace(/\.$/, '')}.`;
}

/** `0.05 BTC (2,358 USDT)`. Contracts stand in only where the coins are not known. */
export function lotText(instrument: string, { coins, notional, size }: Lot): string {
  return sizeInWords(instrument, coins === null ? { size } : { coins, notional });
}

export function leftText(instrument: string, left: Lot | null): string {
  return left ? `, which leaves ${lotText(instrument, left)}` : '';
}

function effectText(instrument: string, effect: Effect): string {
  const [lot, at] = [lotText(instrument, effect), `at ${price(effect.price)}`];
  switch (effect.kind) {
    case 'opened':
      return `opened a ${effect.side} of ${lot} ${at}`;
    case 'added':
      return `added ${lot} to the ${effect.side} ${at}`;
    case 'reduced': {
      const profit = effect.profit === null ? '' : ` for ${signedMoney(effect.profit, effect.currency)}`;
      return `closed ${lot} of the ${effect.side} ${at}${profit}${leftText(instrument, effect.left)}`;
    }
    case 'closed': {
      const what = effect.isRest ? `the rest of the ${effect.side}, ${lot},` : `the ${effect.side} of ${lot}`;
      return `closed ${what} ${at}${effect.profit === null ? '' : ` for ${tradeProfitText(effect, effect.profit)}`}`;
    }
  }
}

function tradeProfitText({ currency, isRest }: Close, profit: DecimalText): string {
  return `${signedMoney(profit, currency)}${isRest ? ' on the whole trade' : ''}`;
}

/** In a reversal the new position is the news, so the old one has its profit only. */
function effectsText(instrument: string, effects: readonly Effect[]): string {
  const parts = effects.map((effect, index) =>
    effect.kind === 'closed' && index < effects.length - 1
      ? `closed the ${effect.side}${effect.profit === null ? '' : ` (${tradeProfitText(effect, effect.profit)})`}`
      : effectText(instrument, effect),
  );
  return parts.join(' and ');
}

export function outcomeText(instrument: string, { status, asked, effects, reason, resting }: Outcome): string {
  const done = effects.length > 0 ? capitalised(effectsText(instrument, effects)) : null;
  if (resting) return `${done ? `${done}, and placed` : 'Placed'} an order to ${resting}.`;
  if (done) return asSentence(reason ? `${done}, but no more: ${reason.message}` : done);
  const ending = `The ${asked ?? 'alert'} ${status === 'expired' ? status : `was ${status}`}`;
  return asSentence(reason ? `${ending}: ${reason.message}` : ending);
}

/** `isEstimate`: no fill shows the price, so it is the market's at the time. Coins may also have been moved away. */
export function closeText(instrument: string, closer: Closer, close: Close, isEstimate: boolean): string {
  const who = isEstimate && closer === 'manual' ? 'Something outside the bridge' : CLOSERS[closer];
  return `${who} ${effectText(instrument, close)}${isEstimate ? ' (an estimate)' : ''}.`;
}

export interface FlattenOutcome {
  bot: string;
  /** Set for a close, which is of one instrument. */
  instrument: string | null;
  closes: readonly { instrument: string; close: Close }[];
  canceledOrders: number;
  /** The instruments that could not be closed. */
  left: readonly string[];
}

export function flattenText({ bot, instrument, closes, canceledOrders, left }: FlattenOutcome): string {
  const parts = [
    ...closes.map((each) => `${instrument ? '' : `on ${each.instrument} `}${effectText(each.instrument, each.close)}`),
    ...(canceledOrders > 0 ? [`canceled ${counted(canceledOrders, 'resting order')}`] : []),
    ...(left.length > 0 ? [`could not close ${left.join(', ')}`] : []),
  ];
  const flatten = left.length > 0 ? `Flatten of ${bot}` : `Flattened ${bot}`;
  return `${instrument ? `Close of ${instrument} for ${bot}` : flatten}: ${parts.join('; ')}.`;
}
