import type { Remedy } from '../../domain/exchange.js';

export interface Meaning {
  /** Anything but `unknown` proves that OKX did not carry the request out. */
  remedy: Remedy | 'unknown';
  reasonCode: string;
  advice: string;
}

const WAIT = 'the bridge tries again by itself';

/** The one table of OKX's codes: https://www.okx.com/docs-v5/en/#error-code */
// biome-ignore format: a table reads best with one row to a line
const TABLE: readonly (readonly [codes: readonly number[], Meaning['remedy'], reasonCode: string, advice: string])[] = [
  [[50001, 50005, 50013, 50026, 63999], 'unknown', 'okx_unavailable', `OKX is busy or under maintenance; ${WAIT}`],
  [[50004, 51054, 51149, 51412], 'unknown', 'okx_timeout', 'OKX timed out and does not say what it did'],
  [[51016, 51065], 'unknown', 'duplicate_order_id', 'an earlier order with this id is live'],

  [[50011, 50061], 'retry', 'okx_rate_limited', `OKX is getting too many requests; ${WAIT}. If it goes on, look for another program on this account`],
  [[50036, 50037], 'retry', 'deadline_passed', 'the order reached OKX after its deadline and was dropped'],
  [[50102, 50112], 'retry', 'clock_skew', "this host's clock is off; the bridge measures OKX's again, but do keep the host's in sync"],
  [[50017, 50019], 'retry', 'okx_frozen', `OKX has frozen the position or the account while it deleverages; ${WAIT}`],
  [[50020, 50022], 'retry', 'okx_frozen', `OKX has frozen the position or the account during a liquidation; ${WAIT}`],
  [[50023, 51030], 'retry', 'okx_settling', `OKX is paying funding; ${WAIT}`],
  [[51029], 'retry', 'okx_settling', `OKX is settling this contract; ${WAIT}`],
  [[51022], 'retry', 'instrument_not_trading', `OKX has suspended trading in it; ${WAIT}`],
  [[51124], 'retry', 'okx_limit_only', `OKX is holding an auction, in which it takes only limit orders; ${WAIT}`],
  [[54012], 'retry', 'okx_limit_only', `OKX takes only post-only orders in it for now; ${WAIT}`],
  [[51290], 'retry', 'okx_upgrading', `OKX is upgrading the system that holds stops; ${WAIT}`],

  [[50119], 'fix_key', 'key_refused', "set the account's region (global, eea, us or tr) to the OKX site where the key was made, and check apiKey"],
  [[50101], 'fix_key', 'key_refused', "a demo key needs mode: demo and a live key mode: live; change the account's mode or its key"],
  [[50110], 'fix_key', 'key_refused', "add this host's IP address to the key's IP list on OKX"],
  [[50103, 50111, 50114], 'fix_key', 'key_refused', "check the account's apiKey; OKX deletes a key with no IP list after 14 idle days"],
  [[50104, 50105], 'fix_key', 'key_refused', "set the account's passphrase to the one chosen when the key was made"],
  [[50106, 50113], 'fix_key', 'key_refused', "set the account's secret to the one OKX showed when the key was made"],
  [[50030, 50120], 'fix_key', 'key_refused', 'give the key the Read and Trade permissions on OKX'],
  [[50100, 50007], 'fix_key', 'key_refused', "OKX has frozen this account's API access; ask OKX support"],

  [[51008, 51119, 51127, 51131], 'reread_balance', 'insufficient_funds', 'there is too little to pay with; add funds to the trading account, or lower the amount'],
  [[51023, 51112, 51169, 51170], 'reread_position', 'position_changed', 'the position on OKX is not the one this order was to close'],
  [[51001], 'reread_instrument', 'unknown_instrument', "it is not listed for this account; check the bot's instruments"],
  [[51021, 51027, 51028], 'reread_instrument', 'instrument_not_trading', "it has expired, is being delivered or is not open yet; check the bot's instruments"],
  [[51007, 51020, 51120], 'reread_instrument', 'below_minimum', 'raise the amount to the minimum size'],
  // Also the answer to a price that is off the tick, which may have changed.
  [[51000], 'reread_instrument', 'okx_rejected', "it is not valid as written; check the bot's settings against the account's modes"],
  [[51121], 'reread_instrument', 'okx_rejected', 'the lot size has changed'],
  [[51005, 51101, 51201, 51202, 51203], 'split', 'order_too_large', "it is above OKX's cap on one order; lower the amount"],
  [[51277, 51278, 51279, 51280, 51300, 51302, 51303, 51304, 51305, 51306, 51307, 51308], 'reread_price', 'trigger_passed', 'the price is already past the trigger'],

  [[51046, 51047, 51048, 51049, 51050, 51051, 51052, 51053], 'none', 'invalid_price', 'the stop is on the wrong side of the price; widen stopLoss or lower orderPriceOffset'],
  [[51006, 51137, 51138], 'none', 'invalid_price', "the price is outside OKX's band; lower orderPriceOffset"],
  [[51004], 'none', 'position_too_large', "the position would pass OKX's cap for this leverage; lower the amount or the bot's leverage"],
  [[51010], 'none', 'account_mode', 'change the account mode in the trading settings on OKX: derivatives need Futures mode or above'],
  [[50072], 'none', 'account_mode', "this account mode has no isolated margin; set the bot's marginMode to cross"],
  [[51039], 'none', 'account_mode', "portfolio margin has no cross leverage to set; change the account mode on OKX, or the bot's marginMode"],
  [[51133, 51139, 51205], 'none', 'account_mode', 'reduce-only orders need the Futures or Multi-currency account mode on OKX'],
  [[51148, 51206], 'none', 'okx_rejected', 'cancel the reduce-only orders that rest on this instrument'],
  [[59102, 59104], 'none', 'leverage_refused', "lower the bot's leverage to the instrument's maximum"],
  [[59103, 59108, 59109], 'none', 'leverage_refused', "the open position needs more margin at this leverage; add funds, or raise the bot's leverage"],
  [[59000, 59100, 59101, 59107, 59112], 'none', 'leverage_refused', "cancel the instrument's open orders on OKX, or set the bot's leverage to the one in use"],
  [[50033, 50051, 50052, 50059, 51009, 51024, 51155], 'none', 'account_restricted', 'this account may not trade it; ask OKX support'],
  [[50123, 50124], 'none', 'not_permitted', "this API key may not trade this coin or market; allow it in the key's settings on OKX, or trade an instrument that your region offers"],
  [[50122], 'none', 'below_minimum', "raise the amount to OKX's minimum"],
  [[54030, 54031], 'none', 'position_too_large', "OKX's cap on open positions in this contract is reached; lower the amount, or wait for it to ease"],
  [[54094], 'none', 'account_restricted', 'the account is in a cool-off period; wait for it to end'],
  [[54072], 'none', 'account_restricted', "this contract can be viewed but not traded; take it out of the bot's instruments"],
  [[54092], 'none', 'account_restricted', "accept this market's disclaimer on OKX, by starting an order there by hand"],
  [[54024], 'none', 'account_restricted', 'turn this coin on as collateral in the trading settings on OKX'],
  [[54109], 'none', 'account_restricted', 'USDC trading is not activated for this account; activate it on OKX'],
  [[50000, 50002, 50006, 50014, 50015, 50016, 50115], 'none', 'okx_rejected', "it is not valid as written; check the bot's settings against the account's modes"],
  [[51400, 51401, 51402, 51410, 51503, 51509, 51510, 51603], 'none', 'order_not_open', 'the order is not open on OKX'],
];

const MEANINGS = new Map<string, Meaning>(
  TABLE.flatMap(([codes, remedy, reasonCode, advice]) =>
    codes.map((code): [string, Meaning] => [String(code), { remedy, reasonCode, advice }]),
  ),
);

const LOOK_UP = "look the code up in OKX's list of API errors";
const UNLISTED_VERDICT: Meaning = { remedy: 'none', reasonCode: 'okx_rejected', advice: LOOK_UP };
export const UNCLEAR: Meaning = {
  remedy: 'unknown',
  reasonCode: 'okx_unavailable',
  advice: `OKX's answer is unclear; ${LOOK_UP}`,
};
/** How OKX words the faults after which it may still have acted. */
const FAULT_WORDS = /time(d|s)?[ -]?out|(system|server|internal) (is )?(error|busy|fault)|service .*unavailable/i;

/** Null for a code outside the table. No code in a server error proves anything, since a gateway may have written it. */
export function meaningOf(code: string, status: number): Meaning | null {
  const listed = MEANINGS.get(code) ?? null;
  return listed && status >= 500 ? { ...listed, remedy: 'unknown' } : listed;
}

/** Of a code outside the table, in the row of an order that got no id. */
export function meaningInOrderRow(code: string, status: number, message: string): Meaning {
  return status < 500 && /^\d{5,6}$/.test(code) && !FAULT_WORDS.test(message) ? UNLISTED_VERDICT : UNCLEAR;
}

/** Of a code outside the table, in answer to anything but a placement. Only a trading or account code is a refusal. */
export function meaningInRead(code: string, status: number): Meaning {
  return status === 200 && /^5[149]\d{3}$/.test(code) ? UNLISTED_VERDICT : UNCLEAR;
}

/** Codes for the callers that act on one in particular. */
export const CODES = {
  signedAtWrongTime: ['50102', '50112'],
  pastDeadline: ['50036', '50037'],
  noSuchOrder: ['51603'],
  noSuchInstrument: ['51001'],
  noLongerOpen: ['51400', '51401', '51402', '51410', '51503', '51509', '51510', '51603', '51001', '51027'],
  /** A `posSide`, `tdMode` or `reduceOnly` that suited the account's modes when they were last read. */
  wrongModes: ['50014', '50072', '51000', '51010', '51133', '51139', '51205'],
} satisfies Record<string, string[]>;
