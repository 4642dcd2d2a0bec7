import type { JSX } from 'preact';
import type { AccountStatus, BotStatus, PositionView, RestingOrderView } from '../../domain/bridge.js';
import type { DecimalText } from '../../domain/decimal.js';
import { counted, money, rounded } from '../../domain/figures.js';
import { totalsOf } from '../../domain/position-totals.js';
import { Badge } from '../parts/badge.js';
import { Figure } from '../parts/figure.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { Profit } from '../parts/profit.js';
import { blockText, botState } from './bot-state.js';
import type { OnCommand } from './command.js';
import { CommandButton, Controls } from './controls.js';

interface Props {
  bot: BotStatus;
  account: AccountStatus | undefined;
  /** The bot's own. Null while they are not known. */
  positions: readonly PositionView[] | null;
  orders: readonly RestingOrderView[];
  isStale: boolean;
  onCommand: OnCommand;
}

export function BotCard({ bot, account, positions, orders, isStale, onCommand }: Props): JSX.Element {
  const { name, mode, instruments, profits, paused, blocked, blockedAfterResume } = bot;
  const { tone, label } = botState(bot, account);
  const entries = orders.filter(({ purpose }) => purpose === 'entry').length;
  const realised = (span: 'today' | 'total'): JSX.Element[] | string =>
    profits.length > 0 ? profits.map((each) => <Profit amount={each[span]} currency={each.currency} />) : '–';
  return (
    <article class="card bot" aria-label={name}>
      <div>
        <div class="heading">
          <span class="line">
            <h3>{name}</h3> <ModeBadge mode={mode} />
          </span>
          <Badge tone={isStale && tone === 'good' ? 'plain' : tone}>{label}</Badge>
        </div>
        <p class="note">
          {instruments === 'all-usdt-swaps' ? 'Every USDT perpetual' : instruments.join(', ')} on {bot.account}
        </p>
      </div>
      {blocked && (
        <p class="blocked">
          {blockText(blocked)}
          {paused && blockedAfterResume && ` Even after Resume: ${blockText(blockedAfterResume)}`}
          {entries > 0 && <strong> {counted(entries, 'resting order')} can still open a position.</strong>}
        </p>
      )}
      <dl class="facts">
        <Figure label="Realised profit">{realised('total')}</Figure>
        <Figure label="Realised today">{realised('today')}</Figure>
        <Figure label="Open profit">{openProfitOf(positions)}</Figure>
        <Figure label="Pot left">
          {bot.pot === null ? 'Whole account' : potText(bot, bot.pot)}{' '}
          {bot.investment !== 'account' && <span class="unit">of {rounded(bot.investment, 8)}</span>}
        </Figure>
      </dl>
      <div class="buttons">
        <Controls bots={[bot]} onCommand={onCommand} />
        {bot.investment !== 'account' && (
          <CommandButton command={{ action: 'reset-pot', bot: name }} onCommand={onCommand} />
        )}
      </div>
    </article>
  );
}

export function potText({ potCurrency }: BotStatus, amount: DecimalText): string {
  return potCurrency === null ? rounded(amount, 8) : money(amount, potCurrency);
}

function openProfitOf(positions: readonly PositionView[] | null): JSX.Element[] | string {
  if (positions === null) return 'Not known';
  if (positions.length === 0) return 'No position';
  if (positions.some(({ openProfit }) => openProfit === null)) return 'No price';
  return totalsOf(positions).map(({ openProfit, currency }) => <Profit amount={openProfit} currency={currency} />);
}
