import { decimal } from '../domain/decimal.js';
import type { Warning } from '../domain/reason.js';
import type { Bot } from '../domain/settings.js';
import {
  type InvestmentType,
  type Move,
  moveOf,
  type Signal,
  type Sizing,
  type StrategySignal,
  strategyOrderOf,
  type UniversalSignal,
} from '../domain/signal.js';
import type { Echo } from './echo.js';
import { type Fields, textOf } from './fields.js';
import { warnOfIgnoredFields } from './ignored-fields.js';
import { findMeantSize } from './lookalike.js';
import { explainField } from './messages.js';
import { applyPositionFields, POSITION_FIELDS, shareClosed, type Valid } from './position-fields.js';
import type { Formats } from './schema.js';

export const DEFAULT_MAX_LAG_SECONDS = 60;

const ENTRY_ONLY_TYPES: readonly (string | null)[] = ['margin', 'percentage_balance', 'percentage_investment'];
const SIZING_FIELDS = ['investmentType', 'amount', 'marketPositionSize', 'prevMarketPositionSize'];

export type Interpretation =
  { kind: 'signal'; signal: Signal; warnings: Warning[] } | { kind: 'invalid'; message: string };

interface Fault {
  field: string;
  advice?: string;
}

/** `bots` are those that would trade the alert: their settings decide which of its fields are used. */
export function interpret(fields: Fields, bots: readonly Bot[], formats: Formats, echo: Echo): Interpretation {
  const invalid = ({ field, advice }: Fault): Interpretation => ({
    kind: 'invalid',
    message: explainField(field, fields, echo, advice),
  });
  const format = formats.get(textOf(fields, 'action') ?? '');
  if (!format) return invalid({ field: 'action' });

  const allFaults = format.faultsIn(fields);
  const valid = (name: string): string | null => (allFaults.includes(name) ? null : textOf(fields, name));
  const { signal, ignored: ignoredPositions } =
    format.name === 'strategy'
      ? { signal: strategySignal(valid), ignored: null }
      : applyPositionFields(universalSignal(valid), fields, valid, echo);
  // Position fields are extras in a universal alert, and one that they turn into a close goes at market.
  const isSpared = (name: string): boolean =>
    format.name === 'universal' &&
    (POSITION_FIELDS.includes(name) || (name === 'orderType' && signal.format === 'strategy'));
  const faults = allFaults.filter((name) => !isSpared(name));
  const move = moveOf(signal);
  const closesAll =
    move.kind === 'flat' ||
    (signal.format === 'universal' && move.kind === 'exit' && ENTRY_ONLY_TYPES.includes(valid('investmentType')));

  const isOverridden = bots.length > 0 && bots.every((bot) => (move.kind === 'enter' ? bot.entry : bot.exit));
  const isUnexpanded = faults.some((name) => SIZING_FIELDS.includes(name) && textOf(fields, name)?.includes('{{'));
  const ignoresSizing = closesAll || (isOverridden && isUnexpanded);

  const field = faults.find((name) => isUsed(name, signal, ignoresSizing, bots));
  if (field === 'orderType' && signal.format === 'strategy') {
    return invalid({
      field,
      advice:
        'a strategy alert always trades at market, so leave it out. For a limit order, use ENTER_LONG or another universal action',
    });
  }
  if (field) return invalid({ field });
  if (signal.format === 'strategy' && contradictsItself(signal)) return invalid(contradiction(signal));
  if (signal.format === 'universal' && signal.orderPriceOffset === null && needsOffset(signal, bots))
    return invalid({ field: 'orderPriceOffset' });

  const unknown = [...fields].filter(([name]) => !format.knows(name)).map(([, each]) => each);
  const fallsBack = move.kind === 'enter' && !(fields.has('amount') && fields.has('investmentType'));
  // With no position to go with, a size field can only have been meant for the order.
  const loneSize = !strategyOrderOf(signal) && valid('marketPositionSize') && fields.get('marketPositionSize');
  const meant =
    fallsBack && bots.some((bot) => !bot.entry) && (findMeantSize(unknown, fields.has('amount')) ?? loneSize);
  if (meant) {
    const message = `the field ${echo(meant.key)} is not one that the bridge reads, so the entry would take a default size: size it with investmentType and amount, as in "investmentType": "base", "amount": "0.01"`;
    return { kind: 'invalid', message };
  }

  const sizing = ignoresSizing
    ? null
    : readSizing(valid('investmentType') as InvestmentType | null, valid('amount'), move);
  if (sizing && 'field' in sizing) return invalid(sizing);
  const isUnsizedPart = !sizing && signal.format === 'strategy' && move.kind === 'exit' && !ignoresSizing;
  signal.sizing = isUnsizedPart ? shareClosed(signal) : sizing;
  if (sizing && move.kind === 'enter' && valid('investmentType') === null) signal.hasDefaultType = true;

  const ignored = asOneWarning(ignoredPositions, warnOfIgnoredFields(unknown, format.name, move, echo));
  const warnings = ignored ? [ignored] : [];
  if (isUnsizedPart && !signal.sizing && !isOverridden) {
    const advice =
      'the strategy closes only a part, but an exit with no size closes all. Add "investmentType": "base", "amount": "{{strategy.order.contracts}}"';
    warnings.push({ code: 'default_sizing', message: explainField('amount', fields, echo, advice) });
  }
  if (closesAll && move.kind === 'exit') {
    const advice =
      'it sizes only entries, so the alert asks to close the whole position. To close a part, write percentage_position, base or contract';
    warnings.push({ code: 'sizing_ignored', message: explainField('investmentType', fields, echo, advice) });
  }
  return { kind: 'signal', signal, warnings };
}

function asOneWarning(first: Warning | null, second: Warning | null): Warning | null {
  if (!first || !second) return first ?? second;
  return { ...first, ...second, message: `${first.message}. Also, ${second.message}` };
}

function commonFields(valid: Valid): Pick<Signal, 'stampedAt' | 'maxLagSeconds' | 'sizing' | 'price'> {
  return {
    stampedAt: Date.parse(valid('timestamp') ?? ''),
    maxLagSeconds: Number(valid('maxLag') ?? DEFAULT_MAX_LAG_SECONDS),
    sizing: null,
    price: valid('price'),
  };
}

/** The casts rest on the schema: a signal with a fault in a required field is never handed on. */
function strategySignal(valid: Valid): StrategySignal {
  return {
    format: 'strategy',
    action: valid('action') as StrategySignal['action'],
    marketPosition: valid('marketPosition') as StrategySignal['marketPosition'],
    prevMarketPosition: valid('prevMarketPosition') as StrategySignal['prevMarketPosition'],
    marketPositionSize: valid('marketPositionSize'),
    prevMarketPositionSize: valid('prevMarketPositionSize'),
    ...commonFields(valid),
  };
}

function universalSignal(valid: Valid): UniversalSignal {
  return {
    format: 'universal',
    action: valid('action') as UniversalSignal['action'],
    orderType: valid('orderType') === 'limit' ? 'limit' : 'market',
    orderPriceOffset: valid('orderPriceOffset'),
    ...commonFields(valid),
  };
}

/** A fault in a field that nothing reads must not hold up a trade, least of all a close. */
function isUsed(name: string, signal: Signal, ignoresSizing: boolean, bots: readonly Bot[]): boolean {
  if (name === 'price')
    return bots.some(({ account }) => account.mode === 'dry-run' && account.marketData === 'builtin');
  if (name === 'orderPriceOffset') return signal.format === 'universal' && needsOffset(signal, bots);
  return !(ignoresSizing && SIZING_FIELDS.includes(name));
}

function needsOffset(signal: UniversalSignal, bots: readonly Bot[]): boolean {
  return bots.some((bot) => (bot.orderType ?? signal.orderType) === 'limit' && bot.orderPriceOffset === null);
}

/** A buy ends long or starts short, and a sell the other way round. */
function contradictsItself({ action, marketPosition, prevMarketPosition }: StrategySignal): boolean {
  const [toward, away] = action === 'buy' ? ['long', 'short'] : ['short', 'long'];
  return marketPosition !== toward && prevMarketPosition !== away;
}

function contradiction({ marketPosition, prevMarketPosition }: StrategySignal): Fault {
  return {
    field: 'action',
    advice: `that cannot lead from prevMarketPosition ${prevMarketPosition} to marketPosition ${marketPosition}. Write "{{strategy.order.action}}", "{{strategy.prev_market_position}}" and "{{strategy.market_position}}" in those three fields`,
  };
}

function readSizing(type: InvestmentType | null, amount: string | null, move: Move): Sizing | Fault | null {
  const isEntry = move.kind === 'enter';
  if (isEntry && type === 'percentage_position') {
    return {
      field: 'investmentType',
      advice:
        'it sizes only exits. For an entry, write base, contract, margin, percentage_balance or percentage_investment',
    };
  }
  if (!isEntry && ENTRY_ONLY_TYPES.includes(type)) {
    return {
      field: 'investmentType',
      advice:
        'it sizes only entries, and this alert closes part of a position. Write base, contract or percentage_position',
    };
  }
  if (amount === null) {
    return isEntry && type ? { field: 'amount', advice: `an entry sized by ${type} needs a number above zero` } : null;
  }
  const investmentType = type ?? (isEntry ? 'percentage_investment' : 'percentage_position');
  if (investmentType.startsWith('percentage') && decimal(amount).gt(100)) {
    const meaning = type ? `with ${type}` : 'with no investmentType';
    return {
      field: 'amount',
      advice: `${meaning} it is a percentage, so write at most 100, or an investmentType such as base`,
    };
  }
  return { investmentType, amount };
}
