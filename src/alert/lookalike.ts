import { foldKey } from './fields.js';
import type { Value } from './syntax.js';

const SIZING_KEY =
  /qty|quantit|amount|amt|size|sizing|invest|notional|^(?:order|trade|entry|position|balance|equity|risk)?(?:sz|contracts?|lots?|units?|margin|volume|value|cost|usdt?|percent(?:age)?|pct)$|^(?:risk|base|coins|capital|stake)$/;
const SIZING_VALUE = /^\s*(?:base|contracts?|margin|percentage_\w+)\s*$/i;

/** Whether a field that the format does not have was probably meant to size the order. */
export function looksLikeSizing(key: string, value: Value): boolean {
  const name = foldKey(key).replace(/[^a-z]/g, '');
  if (SIZING_KEY.test(name) || isOneSlipFrom(name, 'amount') || isOneSlipFrom(name, 'investmenttype')) return true;
  if (typeof value === 'string') return SIZING_VALUE.test(value);
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.some((item) => looksLikeSizing('', item));
  return value.members.some(([innerKey, innerValue]) => looksLikeSizing(innerKey, innerValue));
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
