import { type Decimal, decimal, ONE, roundDown } from '../../domain/decimal.js';
import type { AccountTerms } from '../../domain/exchange.js';
import type { Instrument, Quote } from '../../domain/instrument.js';
import { openingSide } from '../../domain/order.js';
import type { Bot } from '../../domain/settings.js';
import { moveOf, type Signal, type Sizing } from '../../domain/signal.js';
import { type Exposure, riskDenial } from '../controls/risk.js';
import { belowMinimum, type Ending, sizeText, type Trading } from '../plan.js';
import { defaultSizing, type EntrySize, type EntryTerms, type Funds, shortfall, sizeEntry } from './entry-size.js';
import { limitPrice, limitTerms } from './limit-price.js';

/** A percentage entry that OKX finds too dear is tried again this much smaller. */
const HEADROOM_STEP = decimal('0.01');

export interface EntrySnapshot {
  instrument: Instrument;
  quote: Quote;
  funds: Funds;
  terms: AccountTerms;
  exposure: Exposure;
  /** How often OKX has refused this entry already. */
  refusals?: number;
}

export type EntryPlan = (Trading & Pick<EntrySize, 'followsBalance'>) | Ending;

/** `rest` is what is left of an entry that has been sized and has begun to fill. */
export function planEntry(
  signal: Signal,
  bot: Bot,
  size: { sizing: Sizing | null } | { rest: Decimal },
  snapshot: EntrySnapshot,
): EntryPlan {
  const { instrument, quote, funds, terms: account } = snapshot;
  const side = openingSide(moveOf(signal).side);
  const asked = limitTerms(signal, bot);
  const limit = asked && limitPrice(instrument, quote, side, asked.offset);
  if (limit?.kind === 'end') return limit;
  const price = limit?.price ?? (side === 'buy' ? quote.ask : quote.bid);
  const spread = limit ? ONE : quote.ask.div(quote.bid);
  const headroom = spread.plus(HEADROOM_STEP.times(snapshot.refusals ?? 0));
  const terms: EntryTerms = { instrument, type: limit ? 'limit' : 'market', price, funds, account, headroom };

  const sized =
    'rest' in size ? sizeRest(size.rest, bot, terms) : sizeEntry(size.sizing ?? defaultSizing(bot), bot, terms);
  if (sized.kind === 'end') return sized;
  // The whole was judged against the notional limits, and a moving price must not strand its last slice.
  const limits = 'rest' in size ? { ...bot.risk, maxOrderNotional: null, maxPositionNotional: null } : bot.risk;
  const denial = riskDenial(limits, instrument, sized.size, price, snapshot.exposure);
  return (
    denial ?? {
      kind: 'trade',
      order: { purpose: 'entry', side, type: terms.type, size: sized.size, price, reduceOnly: false },
      workings: limit ? [limit.working, ...sized.workings] : sized.workings,
      followsBalance: sized.followsBalance,
    }
  );
}

function sizeRest(rest: Decimal, bot: Bot, terms: EntryTerms): EntrySize | Ending {
  const size = roundDown(rest, terms.instrument.lotSize);
  if (size.lt(terms.instrument.minSize)) return belowMinimum(terms.instrument, rest, terms.price);
  const workings = [`Left to trade of the entry: ${sizeText(terms.instrument, size)}.`];
  return shortfall(size, bot, terms) ?? { kind: 'size', size, workings, followsBalance: false };
}
