import type { Field } from './fields.js';
import type { Member } from './syntax.js';

/** What a field that the bridge does not read was probably meant to set. */
export type Likeness =
  | 'stop'
  | 'trailingStop'
  | 'breakEven'
  | 'target'
  | 'limitPrice'
  | 'leverage'
  | 'size'
  | 'safetyOrders'
  | 'strategyPosition';

/** A short form counts only with words that it goes with, or "slippage" would be a stop and "level" a leverage. */
function abbreviation(letters: string): string {
  const before = 'long|short|buy|sell|use|set|order|exit|entry|initial|fixed|atr';
  const after =
    'price|px|pct|perc|level|value|val|trigger|ord|dist|pips|points|ticks|offset|long|short|atr|qty|size|amount';
  return `^(?:${before})?(?:${letters})(?:$|${after})`;
}

/** Over a key's letters in lower case. The first match counts, so that `tpSize` is a target and not a size. */
const PATTERNS: readonly (readonly [Likeness, RegExp])[] = [
  ['trailingStop', new RegExp(`trail|^callback(?:rat|spread)|${abbreviation('tsl|ttp')}`)],
  ['breakEven', /breakeven|^move(?:sl|stop)/],
  // Not "lastOpen".
  ['stop', new RegExp(`(?<!la|fir)stop|^(?:max)?loss(?:$|p)|${abbreviation('sl|sltp|tpsl')}`)],
  [
    'target',
    new RegExp(`takeprof|profit(?:target|p)|^profit$|targets?$|^target(?:p[recx]|level)|${abbreviation('tps?')}`),
  ],
  ['limitPrice', /^limit(?:price|px)?$/],
  ['leverage', /leverag|^(?:long|short|buy|sell)?lev(?:er)?$/],
  ['safetyOrders', /^safetyorder|^dca/],
  ['strategyPosition', /^(?:prev)?marketposition$/],
];
const MISSPELT: readonly (readonly [Likeness, string])[] = [
  ['stop', 'stoploss'],
  ['target', 'takeprofit'],
  ['leverage', 'leverage'],
];

const SIZE_NAME =
  /qty|quantit|amount|^amt|amt(?:$|type|usd|p[ce]|in)|size|sizing|invest(?!or|ig|ing)|notional|^units?$/;
/** These name a size only when they hold a number: "margin": "cross" and "base": "BTC" do not. */
const LOOSE_SIZE_NAME =
  /^(?:order|trade|entry|position|balance|equity|risk)?(?:sz|contracts?|lots?|units?|margin|volume|value|cost|usdt?|percent(?:age)?|pct)$|^(?:risk|riskpertrade|base|coins|shares|capital|funds|allocation|stake)$|^percent(?:age)?(?:of)?(?:equity|balance)$/;
const SIZE_OF_SOMETHING_ELSE =
  /^(?:min)?(?:tick|pip|point|box|brick|renko|bar|candle|body|wick|range|gap|window|sample|font|text|label|page|fee|commission|slippage|pnl|(?:net|open|gross)?profit)(?:size|amount|amt)/;
const NUMBER_LIKE =
  /^[\s$€£+-]*[.,]?\d[\d.,\s]*(?:e[+-]?\d+)?(?:%|[kmx]|usd.?|\s\w+)?\s*$|^\s*(?:nan|all|max|full|half)\s*$|\{\{(?!ticker|exchange|syminfo|volume)/i;
const MAX_NUMBER_LENGTH = 80;
const SHARE_TYPE = /^\s*percentage_\w+\s*$/i;
/** Everyday words as well, so they count only beside an amount, and not in a remark or as a kind of market. */
const UNIT_TYPE = /^\s*(?:base|contracts?|margin)\s*$/i;
const DESCRIPTIVE_NAME = /comment|note|message|name|label|tag|market|^inst|account|product|category|^margin/;
const BAR_PRICES = ['open', 'high', 'low', 'close'];
const EXITS: readonly (Likeness | null)[] = ['stop', 'trailingStop', 'breakEven', 'target'];

export function likenessOf(key: string): Likeness | null {
  const name = lettersOf(key);
  const [likeness] =
    PATTERNS.find(([, pattern]) => pattern.test(name)) ?? MISSPELT.find(([, word]) => isOneSlipFrom(name, word)) ?? [];
  return likeness ?? (isSizeName(name) || LOOSE_SIZE_NAME.test(name) ? 'size' : null);
}

/** Among fields that the format does not have, the first that was probably meant to size the entry. */
export function findMeantSize(unknown: readonly Field[], hasAmount: boolean): Field | undefined {
  const members = unknown.map(({ key, value }): Member => [key, value]);
  return unknown[indexOfSize(members, hasAmount)];
}

function indexOfSize(members: readonly Member[], hasAmount: boolean): number {
  const tellsOfBar = members.some(([key]) => BAR_PRICES.includes(lettersOf(key)));
  return members.findIndex(([key, value]) => {
    const name = lettersOf(key);
    // A stop order can also be how a strategy enters.
    if (EXITS.includes(likenessOf(key)) && !/buystop|sellstop|entry/.test(name)) return false;
    if (isSizeName(name)) return true;
    if (typeof value === 'string') {
      if (SHARE_TYPE.test(value) || (hasAmount && UNIT_TYPE.test(value) && !DESCRIPTIVE_NAME.test(name))) return true;
      return (
        LOOSE_SIZE_NAME.test(name) &&
        NUMBER_LIKE.test(value.slice(0, MAX_NUMBER_LENGTH)) &&
        !(name === 'volume' && tellsOfBar)
      );
    }
    if (typeof value !== 'object' || value === null) return false;
    const inner = Array.isArray(value) ? value.map((item): Member => [key, item]) : value.members;
    return LOOSE_SIZE_NAME.test(name) || indexOfSize(inner, hasAmount) >= 0;
  });
}

function lettersOf(key: string): string {
  return key.toLowerCase().replace(/[^a-z]/g, '');
}

function isSizeName(name: string): boolean {
  if (SIZE_OF_SOMETHING_ELSE.test(name)) return false;
  return SIZE_NAME.test(name) || isOneSlipFrom(name, 'amount') || isOneSlipFrom(name, 'investmenttype');
}

/** One letter changed, added or dropped, or two swapped. Two slips would take "account" for "amount". */
function isOneSlipFrom(typed: string, word: string): boolean {
  let at = 0;
  while (at < word.length && typed[at] === word[at]) at++;
  const restAgrees = (inTyped: number, inWord: number): boolean =>
    typed.slice(at + inTyped) === word.slice(at + inWord);
  const isSwap = typed[at] === word[at + 1] && typed[at + 1] === word[at] && restAgrees(2, 2);
  return restAgrees(1, 1) || restAgrees(1, 0) || restAgrees(0, 1) || isSwap;
}
