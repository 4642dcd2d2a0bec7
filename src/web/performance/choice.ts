import type { Performance, PerformanceReport, PerformanceTotal } from '../../domain/performance.js';
import { MODES_LIVE_FIRST } from '../../domain/settings.js';

/** The figures of one bot or, with no `bot`, of all, in one mode and currency. */
export type Figures = PerformanceTotal & Partial<Pick<Performance, 'bot' | 'instruments'>>;

export interface Choice {
  bot: string | undefined;
  mode: string | undefined;
}

/** Real money first. A mode's totals lead its bots, and are left out where they would only repeat one bot. */
export function figuresIn({ performance, totals }: PerformanceReport): Figures[] {
  return MODES_LIVE_FIRST.flatMap((mode): Figures[] => {
    const bots = performance.filter((each) => each.mode === mode);
    const hasSeveral = new Set(bots.map(({ bot }) => bot)).size > 1;
    return [
      ...totals.filter((each) => hasSeveral && each.mode === mode),
      ...bots.toSorted((one, other) => one.bot.localeCompare(other.bot)),
    ];
  });
}

/** What the address leaves open is taken from the first figures that fit it. */
export function choiceOf(all: readonly Figures[], { bot, mode }: Partial<Choice>): Choice {
  const first = all.find((each) => (bot ?? each.bot) === each.bot && (mode ?? each.mode) === each.mode);
  return { bot: bot ?? first?.bot, mode: mode ?? first?.mode };
}

export function nameOf({ bot }: Pick<Figures, 'bot'> | Choice): string {
  return bot ?? 'All bots';
}
