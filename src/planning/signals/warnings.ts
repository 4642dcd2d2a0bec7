import { Decimal, percentOf, shown, ZERO } from '../../domain/decimal.js';
import type { InstrumentName } from '../../domain/instrument.js';
import type { Warning } from '../../domain/reason.js';
import type { Bot } from '../../domain/settings.js';
import type { MarketPosition, Signal } from '../../domain/signal.js';
import type { Closer } from '../../domain/trade.js';
import { type Funds, shareBase } from '../sizing/entry-size.js';
import type { Handling, Snapshot } from '../snapshot.js';
import type { Action } from '../step.js';

/** Ends of a trade that the bridge brought about, and told the user of. */
const OWN_CLOSERS: readonly Closer[] = ['stop_loss', 'take_profit', 'trailing_stop', 'flatten'];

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
  const fact = `the alert's prevMarketPosition is ${expected}, but the bot was ${held}`;
  if (progress?.followsOn && held === 'flat' && expected !== 'flat') {
    const closedBy = memory.lastEntry === 'traded' ? state.lastTrades[expected]?.closedBy : undefined;
    if (memory.lastEntry === 'denied') return { code: 'out_of_step', message: `${fact}, because its entry was denied` };
    if (closedBy && OWN_CLOSERS.includes(closedBy)) {
      return {
        code: 'out_of_step',
        message: `${fact}, because its ${closedBy.replace('_', '-')} had closed the position`,
      };
    }
  }
  const message = `${fact}: an earlier alert was lost or not traded, or the position was changed outside the strategy`;
  return { code: 'out_of_step', message, isProblem: true };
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
  const money = (amount: Decimal): string => `${shown(amount.toSignificantDigits(7))} ${name.settleCurrency}`;
  const worth =
    name.kind === 'spot'
      ? money(margin)
      : `${money(margin)} of margin, for a position worth ${money(margin.times(bot.leverage))}`;
  const message = `the alert has no investmentType, so amount ${shown(sizing.amount)} was read as ${shown(sizing.amount)}% of ${base}: ${worth}. Add investmentType to say what you mean`;
  return { code: 'default_sizing', message };
}
