import { type Decimal, ONE } from './decimal.js';
import { instrumentName, parseInstrumentId } from './instrument.js';
import type { Redact } from './redaction.js';
import { type Bot, botTrades } from './settings.js';

export interface Listing {
  instrument: string;
  /** OKX's coins in one of the chart's. */
  scale: Decimal;
}

/** Takes a ticker in upper case. */
export type FindListing = (ticker: string) => Listing | null;

const EXCHANGE_PREFIX = /^[A-Z0-9_]{1,20}:/;
const USDT_SWAP = /^([A-Z0-9]{1,20})(?:-USDT-SWAP|USDT(?:\.P|PERP)?|\/USDT:USDT)$/;
const MONTH_LETTERS = 'FGHJKMNQUVXZ';
const SYMBOL = /^([A-Z0-9]{1,20})\/([A-Z]{1,10})(?::[A-Z0-9]{1,20}(?:-(\d{6}))?)?$/;
/** A ticker has no separator, so it can be split only before a currency that OKX quotes in. */
const TICKER =
  /^([A-Z0-9]{1,20}?)(USD[TCG]?|USD_UM|EUR|TRY|BRL|AED|AUD|SGD|BTC|ETH)(?:\.P|PERP|(\d\d?)([A-Z])20(\d\d))?$/;

export function createListingFinder(bot: Bot, redact: Redact): FindListing {
  const listings = new Map<string, Listing>();
  const ids = bot.instruments === 'all-usdt-swaps' ? [] : bot.instruments;
  // Spot comes last, so that it takes the bare ticker from the perpetual.
  const isSpot = (id: string): number => Number(instrumentName(id).term === 'spot');
  for (const instrument of ids.toSorted((first, second) => isSpot(first) - isSpot(second))) {
    for (const ticker of tickersOf(instrument)) listings.set(ticker, { instrument, scale: ONE });
  }
  for (const [ticker, listing] of bot.aliases) if (botTrades(bot, listing.instrument)) listings.set(ticker, listing);

  return (ticker: string): Listing | null => {
    const bare = ticker.replace(EXCHANGE_PREFIX, '');
    const listed = listings.get(ticker) ?? listings.get(bare);
    if (listed || bot.instruments !== 'all-usdt-swaps') return listed ?? null;
    const coin = USDT_SWAP.exec(bare)?.[1];
    // The id is stored and sent to OKX as it is, so a secret pasted in place of the coin must not become one.
    if (!coin || (coin.length >= 8 && redact(coin) !== coin)) return null;
    return { instrument: `${coin}-USDT-SWAP`, scale: ONE };
  };
}

/** Whether `text`, in any letter case and with or without an exchange's prefix, is one way to write the instrument. */
export function isSpellingOf(text: string, id: string): boolean {
  return parseInstrumentId(id) !== null && tickersOf(id).includes(bareTicker(text));
}

/**
 * The ids that `text` may stand for where no bot's list decides, whether or not OKX lists them. `BTCUSDT.P` gives one,
 * `BTCUSDT` the spot pair and the perpetual.
 */
export function instrumentsSpelled(text: string): string[] {
  const bare = bareTicker(text);
  if (parseInstrumentId(bare)) return [bare];
  const [, base, quote, expiry] = SYMBOL.exec(bare) ?? [];
  const [, coin, family, day, letter, year] = TICKER.exec(bare) ?? [];
  const month = String(MONTH_LETTERS.indexOf(letter ?? '') + 1);
  const date = expiry ?? (day && `${year}${month.padStart(2, '0')}${day.padStart(2, '0')}`);
  const pairs = base ? [`${base}-${quote}`, `${base}-${quote}_UM`] : coin ? [`${coin}-${family}`] : [];
  const ids = pairs.flatMap((pair) => (date ? [`${pair}-${date}`] : [pair, `${pair}-SWAP`]));
  // OKX's contracts are all quoted in some dollar, so ETHBTC can only be spot.
  if (coin && !family?.startsWith('USD')) return bare === coin + family ? pairs : [];
  // Only dollars have a second family, since plain USD contracts are inverse.
  return ids.filter((id) => isSpellingOf(bare, id) && (!id.includes('_UM') || id.includes('-USD_UM')));
}

/** What an alert so spelled means to any of `bots`. Where none trades it, what it may stand for. */
export function instrumentsMeant(text: string, bots: readonly Bot[]): string[] {
  const ticker = text.trim().toUpperCase();
  const listed = bots.flatMap((bot) => createListingFinder(bot, (coin) => coin)(ticker)?.instrument ?? []);
  const isId = parseInstrumentId(ticker) !== null;
  return [...new Set([...listed, ...(isId || listed.length === 0 ? instrumentsSpelled(ticker) : [])])];
}

function bareTicker(text: string): string {
  return text.trim().toUpperCase().replace(EXCHANGE_PREFIX, '');
}

/** OKX's id, TradingView's tickers and ccxt's symbol. */
export function tickersOf(id: string): string[] {
  const { term, baseCurrency, quoteCurrency, settleCurrency } = instrumentName(id);
  const [, family = '', expiry = ''] = id.split('-');
  const pair = baseCurrency + family;
  const symbol = `${baseCurrency}/${quoteCurrency}`;
  if (term === 'spot') return [id, pair, symbol];
  if (term === 'perpetual') return [id, pair, `${pair}.P`, `${pair}PERP`, `${symbol}:${settleCurrency}`];
  const day = expiry.slice(4);
  const monthAndYear = `${MONTH_LETTERS[Number(expiry.slice(2, 4)) - 1]}20${expiry.slice(0, 2)}`;
  return [id, pair + day + monthAndYear, pair + Number(day) + monthAndYear, `${symbol}:${settleCurrency}-${expiry}`];
}
