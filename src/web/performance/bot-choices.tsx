import type { JSX } from 'preact';
import { ModeBadge } from '../parts/mode-badge.js';
import { Profit } from '../parts/profit.js';
import { hrefOf, type Query } from '../state/route.js';
import { type Figures, nameOf } from './choice.js';

interface Props {
  all: readonly Figures[];
  chosen: readonly Figures[];
  period: Query;
}

/** One choice for each bot in each mode, since paper and real profit are never added up. */
export function BotChoices({ all, chosen, period }: Props): JSX.Element {
  const firsts = all.filter((each) => each === all.find(({ bot, mode }) => bot === each.bot && mode === each.mode));
  return (
    <nav class="choices" aria-label="Bots">
      {firsts.map((first) => {
        const { bot, mode } = first;
        return (
          <a
            key={`${bot} ${mode}`}
            class="card"
            href={hrefOf('performance', { bot, mode, ...period })}
            aria-current={chosen.includes(first)}
          >
            <span class="line">
              <strong>{nameOf(first)}</strong> <ModeBadge mode={mode} />
            </span>
            {all
              .filter((each) => each.bot === bot && each.mode === mode)
              .map(({ profit, currency }) => (
                <Profit key={currency} amount={profit} currency={currency} />
              ))}
          </a>
        );
      })}
    </nav>
  );
}
