import type { Value } from './syntax.js';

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

const SIZING_KEY =
  /qty|quantit|amount|amt|size|sizing|invest|notional|^(?:order|trade|entry|position|balance|equity|risk)?(?:sz|contracts?|lots?|units?|margin|volume|value|cost|usdt?|percent(?:age)?|pct)$|^(?:risk|riskpertrade|base|coins|shares|capital|funds|allocation|stake)$|^percent(?:age)?(?:of)?(?:equity|balance)$/;
const SIZING_VALUE = /^\s*(?:base|contracts?|margin|percentage_\w+)\s*$/i;

export function likenessOf(key: string): Likeness | null {
  const name = lettersOf(key);
  const [likeness] =
    PATTERNS.find(([, pattern]) => pattern.test(name)) ?? MISSPELT.find(([, word]) => isOneSlipFrom(name, word)) ?? [];
  return likeness ?? (isSizingName(name) ? 'size' : null);
}

/** Whether a field that the format does not have was probably meant to size the order. */
export function looksLikeSizing(key: string, value: Value): boolean {
  if (isSizingName(lettersOf(key))) return true;
  if (typeof value === 'string') return SIZING_VALUE.test(value);
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.some((item) => looksLikeSizing('', item));
  return value.members.some(([innerKey, innerValue]) => looksLikeSizing(innerKey, innerValue));
}

function lettersOf(key: string): string {
  return key.toLowerCase().replace(/[^a-z]/g, '');
}

function isSizingName(name: string): boolean {
  return SIZING_KEY.test(name) || isOneSlipFrom(name, 'amount') || isOneSlipFrom(name, 'investmenttype');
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
