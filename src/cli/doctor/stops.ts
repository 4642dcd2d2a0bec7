import { Decimal, ONE } from '../../domain/decimal.js';
import type { Instrument } from '../../domain/instrument.js';
import type { Bot, Distance } from '../../domain/settings.js';
import { type Finding, findingsOn } from './finding.js';

/** The stops that limit a loss. One that trails only from some profit on does not. */
function lossLimitsOf({ stopLoss, trailingStop }: Bot): (Distance & { setting: string })[] {
  const isTrailingAtOnce = trailingStop && !trailingStop.activationPercent?.gt(0);
  return [
    ...(stopLoss ? [{ ...stopLoss, setting: 'stopLoss' }] : []),
    ...(isTrailingAtOnce ? [{ percent: trailingStop.percent, basis: 'price', setting: 'trailingStop' } as const] : []),
  ];
}

/** The share of a position's worth that is lost at the stop, on the worse side. */
function lossAt({ percent, basis }: Distance, { kind }: Instrument, leverage: Decimal): Decimal {
  const share = percent.div(100);
  if (basis === 'pnl') return share.div(leverage);
  // An inverse long loses coins faster than the price falls.
  return kind === 'inverse' ? share.div(ONE.minus(share)) : share;
}

/**
 * The share of its worth that the bot's largest position can lose before OKX liquidates it. OKX's maintenance margin on
 * a small position is about half the margin at the highest leverage.
 */
function lossAtLiquidation(bot: Bot, { maxLeverage }: Instrument, equity: Decimal | null): Decimal {
  const { marginMode, investment, leverage } = bot;
  // In cross margin, what lies outside the bot's pot backs its position too.
  const backing =
    marginMode === 'cross' && investment !== 'account' && equity ? Decimal.max(1, equity.div(investment)) : ONE;
  return backing.div(leverage).minus(ONE.div(maxLeverage.times(2)));
}

/** `equityOn` gives what the account has of the currency that pays on an instrument, where that is known. */
export function judgeStops(
  bot: Bot,
  instruments: readonly Instrument[],
  equityOn: (id: string) => Decimal | null,
): Finding[] {
  const { warning } = findingsOn(`bot ${bot.name}`);
  const limits = lossLimitsOf(bot);
  if (limits.length === 0) {
    if (bot.account.mode !== 'live') return [];
    const lacks = bot.trailingStop ? 'no stop until its trailing stop is activated' : 'no stop';
    return [
      warning('stop', `it trades real money with ${lacks}, so a lost exit alert leaves a loss to grow: add stopLoss`),
    ];
  }
  const useless = instruments.flatMap((instrument) => {
    if (instrument.kind === 'spot') return [];
    const room = lossAtLiquidation(bot, instrument, equityOn(instrument.id));
    return limits.every((limit) => lossAt(limit, instrument, bot.leverage).gte(room))
      ? [{ id: instrument.id, room }]
      : [];
  });
  if (useless.length === 0) return [];
  const percent = Decimal.min(...useless.map(({ room }) => room))
    .times(100)
    .toSignificantDigits(2)
    .toFixed();
  const position = bot.marginMode === 'cross' ? "a position with all of the bot's money" : 'a position';
  const settings = limits.map(({ setting }) => setting).join(' or ');
  const message = `at ${bot.leverage}x ${bot.marginMode}, OKX liquidates ${position} in ${useless.map(({ id }) => id).join(', ')} about ${percent}% from its entry, before the stop is reached: tighten ${settings}, or lower leverage`;
  return [warning('stop', message)];
}
