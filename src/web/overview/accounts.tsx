import type { JSX } from 'preact';
import type { AccountStatus, InstanceStatus } from '../../domain/bridge.js';
import { counted, money } from '../../domain/figures.js';
import type { Mode } from '../../domain/settings.js';
import { signOf } from '../format/amount.js';
import { duration } from '../format/time.js';
import { Badge, type Tone } from '../parts/badge.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { Section } from '../parts/section.js';

const NOTABLE_OFFSET_MS = 1000;
const MEANINGS: Record<Mode, string> = {
  live: 'Real money on OKX.',
  demo: 'OKX’s demo trading, with no real money.',
  'dry-run': 'Paper trading: no order goes to OKX.',
};

interface Props {
  accounts: readonly AccountStatus[];
  instances: readonly InstanceStatus[];
  isStale: boolean;
}

export function Accounts({ accounts, instances, isStale }: Props): JSX.Element {
  return (
    <Section title="Accounts">
      <ul class="card flush rows">
        {accounts.map((account) => (
          <li key={account.name} class="account">
            <div class="heading">
              <span class="line">
                <strong>{account.name}</strong> <ModeBadge mode={account.mode} />
              </span>
              <Badge tone={toneOf(account, isStale)}>{labelOf(account)}</Badge>
            </div>
            <p class="note">{factsOf(account, instances).join(' ')}</p>
            <ul class="balances" aria-label="Balances">
              {account.balances
                .filter(({ equity }) => signOf(equity) !== 'zero')
                .map(({ currency, equity, available }) => (
                  <li key={currency}>
                    <span>{money(equity, currency)}</span>{' '}
                    <span class="note">{money(available, currency)} available</span>
                  </li>
                ))}
            </ul>
          </li>
        ))}
      </ul>
    </Section>
  );
}

function labelOf({ ready, problems }: AccountStatus): string {
  if (!ready) return 'Cannot trade';
  return problems.length > 0 ? 'Needs attention' : 'Ready';
}

function toneOf({ ready, problems }: AccountStatus, isStale: boolean): Tone {
  if (!ready || problems.length > 0) return 'bad';
  return isStale ? 'plain' : 'good';
}

function factsOf(account: AccountStatus, instances: readonly InstanceStatus[]): string[] {
  const { mode, marketData, ready, streaming, clockOffsetMs, waitingExecutions, unknownOrders, tradedBy } = account;
  const holder = instances.find(({ id }) => id === tradedBy);
  const offset = `${duration(Math.abs(clockOffsetMs))} ${clockOffsetMs > 0 ? 'behind' : 'ahead of'}`;
  return [
    MEANINGS[mode],
    marketData === 'builtin' && 'Prices come from the alerts.',
    mode !== 'dry-run' && ready && !streaming && 'OKX’s stream is down, so fills show later.',
    Math.abs(clockOffsetMs) >= NOTABLE_OFFSET_MS && `The server’s clock is ${offset} OKX’s, which is allowed for.`,
    waitingExecutions > 0 && `${counted(waitingExecutions, 'alert')} waiting.`,
    unknownOrders > 0 && `${counted(unknownOrders, 'order')} with no answer yet.`,
    instances.length > 1 && (holder ? `Traded by ${holder.host} (${holder.id}).` : 'No instance trades it just now.'),
  ].filter((fact) => fact !== false);
}
