import type { JSX } from 'preact';
import type { BotStatus } from '../../domain/bridge.js';
import { rounded } from '../../domain/figures.js';
import { Badge } from '../parts/badge.js';
import { Figure } from '../parts/figure.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { Profit } from '../parts/profit.js';
import type { Command } from './control-dialog.js';
import { Controls } from './controls.js';
import { OtherPositions } from './other-positions.js';

interface Props {
  bot: BotStatus;
  /** Whether its account can trade. */
  isReady: boolean;
  onCommand(command: Command): void;
}

export function BotCard({ bot, isReady, onCommand }: Props): JSX.Element {
  const { name, mode, paused, account, instruments, profits } = bot;
  const profitOver = (span: 'today' | 'total'): JSX.Element[] | string =>
    profits.length > 0 ? profits.map((each) => <Profit amount={each[span]} currency={each.currency} />) : '–';
  return (
    <article class={`card stack bot ${mode}`} aria-label={name}>
      <div>
        <div class="heading">
          <span class="line">
            <h3>{name}</h3> <ModeBadge mode={mode} />
          </span>
          {paused ? (
            <Badge tone="warn">Paused</Badge>
          ) : (
            <Badge tone={isReady ? 'good' : 'bad'}>{isReady ? 'Running' : 'Waiting for its account'}</Badge>
          )}
        </div>
        <p class="note">
          {instruments === 'all-usdt-swaps' ? 'Every USDT perpetual' : instruments.join(', ')} on {account}
        </p>
      </div>
      <dl class="figures">
        <Figure label="Profit after fees">{profitOver('total')}</Figure>
        <Figure label="Today (UTC)">{profitOver('today')}</Figure>
      </dl>
      <OtherPositions bot={name} positions={bot.otherPositions} />
      <div class="heading">
        <span class="note">Pot: {potOf(bot)}</span>
        <Controls bots={[bot]} onCommand={onCommand} />
      </div>
    </article>
  );
}

function potOf({ investment, instruments, profits }: BotStatus): string {
  if (investment === 'account') return 'whole account';
  // A pot has one currency, but before the first fill only a USDT instrument's name is sure to tell it.
  const isUsdt = instruments === 'all-usdt-swaps' || instruments[0]?.split('-')[1] === 'USDT';
  return `${rounded(investment, 8)} ${isUsdt ? 'USDT' : (profits[0]?.currency ?? '')}`;
}
