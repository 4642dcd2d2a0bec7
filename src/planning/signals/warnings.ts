import { Decimal, percentOf, shown, ZERO } from '../../domain/decimal.js';
import { worth } from '../../domain/figures.js';
import type { InstrumentName } from '../../domain/instrument.js';
import type { Warning } from '../../domain/reason.js';
import type { Bot } from '../../domain/settings.js';
import type { MarketPosition, Signal } from '../../domain/signal.js';
import { type Funds, shareBase } from '../sizing/entry-size.js';
import type { Handling, Snapshot } from '../snapshot.js';
import type { Action } from '../step.js';
import { whyFlat } from './why-flat.js';

/** Gives those of the warnings that the execution does not have yet. */
export function warn({ warnings: given }: Handling, ...warnings: (Warning | null)[]): Action | null {
  const fresh = warnings.flatMap((warning) =>
    warning && !given.some(({ code }) => code === warning.code) ? warning : [],
  );
  return fresh.length > 0 ? { kind: 'warn', warnings: fresh } : null;
}

/** It is a problem unless no alert went missing, and the bridge's own stop, control or denial left the bot flat. */
export function outOfStep(
  { memory, state }: Pick<Snapshot, 'memory' | 'state'>,
  { signal, progress }: Handling,
  held: MarketPosition,
): Warning | null {
  if (signal.format !== 'strategy' || signal.prevMarketPosition === held) return null;
  const { prevMarketPosition: expected } = signal;
  const fact = `the strategy was ${expected} before this alert, but the bot was ${held}`;
  const cause = held === 'flat' && expected !== 'flat' ? whyFlat(expected, memory, state) : null;
  const code = 'out_of_step';
  if (cause && progress?.followsOn)
    return { code, message: `${fact}, because ${cause.text}`, ...(!cause.isOwn && { isProblem: true }) };
  const guess = 'an earlier alert was lost or not traded, or the position was changed outside the strategy';
  const message = `${fact}: ${cause ? `${cause.text}; besides, ` : ''}${guess}. Compare the alert log on TradingView with the alerts that came here`;
  return { code, message, isProblem: true };
}

export function otherMarginMode({ marginMode }: Bot, { id }: InstrumentName): Warning {
  const other = marginMode === 'cross' ? 'isolated' : 'cross';
  const message = `the account also holds ${id} in ${other} margin, which this bot leaves alone: it trades in ${marginMode}`;
  return { code: 'other_margin_mode', message };
}

export function builtinPrice({ price }: Signal): Warning {
  const source = price ? `the alert's price of ${price}` : 'a reference price, as the alert has no price field';
  return {
    code: 'builtin_price',
    message: `marketData is builtin, so this trades on paper at ${source}, with no spread`,
  };
}

export function defaultTypeWarning(
  { sizing, hasDefaultType }: Signal,
  bot: Bot,
  name: InstrumentName,
  funds: Funds,
): Warning | null {
  if (!hasDefaultType || !sizing || bot.entry) return null;
  const [base, whole] = shareBase(sizing, bot, funds);
  const margin = percentOf(Decimal.max(whole, ZERO), sizing.amount);
  const money = (amount: Decimal): string => worth(amount, name.settleCurrency);
  const cameTo =
    name.kind === 'spot'
      ? money(margin)
      : `${money(margin)} of margin, for a position worth ${money(margin.times(bot.leverage))}`;
  const message = `the alert has no investmentType, so amount ${shown(sizing.amount)} was read as ${shown(sizing.amount)}% of ${base}: ${cameTo}. Add investmentType to say what you mean`;
  return { code: 'default_sizing', message };
}
