import type { Warning } from '../domain/reason.js';
import type { Move, Signal } from '../domain/signal.js';
import type { Echo } from './echo.js';
import type { Field } from './fields.js';
import { type Likeness, likenessOf } from './lookalike.js';
import { list } from './messages.js';
import type { Value } from './syntax.js';

/** What does the job that such a field was meant for. */
const ADVICE: Record<Likeness, string> = {
  stop: "a stop-loss comes only from the bot's stopLoss setting",
  trailingStop: "a trailing stop comes only from the bot's trailingStop setting",
  breakEven: "no stop is moved to break-even, and the nearest thing is the bot's trailingStop setting",
  target: "a target comes only from the bot's takeProfit setting",
  limitPrice: "a limit price comes from orderType and orderPriceOffset, and a target from the bot's takeProfit setting",
  leverage: "leverage comes only from the bot's leverage setting",
  size: "the size comes from investmentType and amount, or from the bot's entry and exit settings",
  safetyOrders: 'no safety orders are placed, so send an alert for each add',
  strategyPosition:
    'an entry opens or adds even where the strategy was closing, unless marketPosition and prevMarketPosition stand beside its action',
};

/** How scripts spell a stop or a target that is switched off. */
const NONE = /^\s*(?:[+-]?0+(?:\.0*)?|nan|na|none|false|off)?\s*$/i;

interface Suspect {
  key: string;
  likeness: Likeness;
}

/** One warning for all the fields that the format does not have. It is a problem if any looks meant to shape the trade. */
export function warnOfIgnoredFields(
  unknown: readonly Field[],
  format: Signal['format'],
  move: Move,
  echo: Echo,
): Warning | null {
  if (unknown.length === 0) return null;
  const isEntry = move.kind === 'enter';
  const keysByLikeness = new Map<Likeness, Set<string>>();
  const harmless: string[] = [];
  for (const field of unknown) {
    const suspects = suspectsIn(field.key, field.value).filter(
      ({ likeness }) => isEntry || likeness !== 'strategyPosition',
    );
    if (suspects.length === 0) harmless.push(field.key);
    for (const { key, likeness } of suspects) {
      keysByLikeness.set(likeness, (keysByLikeness.get(likeness) ?? new Set<string>()).add(key));
    }
  }

  const rest = `ignored, as no field of a ${format} alert: ${list(harmless, echo)}`;
  if (keysByLikeness.size === 0) return { code: 'unknown_field', message: rest };
  const sentences = [...keysByLikeness].map(
    ([likeness, keys]) => `${list([...keys], echo)} ${keys.size > 1 ? 'were' : 'was'} ignored: ${ADVICE[likeness]}`,
  );
  if (harmless.length > 0) sentences.push(`Also ${rest}`);
  return { code: 'unknown_field', message: `the alert's ${sentences.join('. ')}`, isProblem: true };
}

/** Other services nest their fields, as in `"plot": {"stop_price": 49000}`. */
function suspectsIn(key: string, value: Value): Suspect[] {
  if (value === null || value === false || (typeof value === 'string' && NONE.test(value))) return [];
  const likeness = likenessOf(key);
  if (likeness) return [{ key, likeness }];
  if (typeof value !== 'object') return [];
  if (Array.isArray(value)) return value.flatMap((item) => suspectsIn('', item));
  return value.members.flatMap(([innerKey, innerValue]) => suspectsIn(innerKey, innerValue));
}
