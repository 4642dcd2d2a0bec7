import type { JSX } from 'preact';
import type { TradeDetail } from '../../domain/trade-detail.js';
import { capitalised } from '../../domain/trade-words.js';
import { BackLink } from '../parts/back-link.js';
import { Badge } from '../parts/badge.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { hrefOf } from '../state/route.js';
import type { ServiceStatus } from '../state/session.js';
import { usePolled } from '../state/use-polled.js';
import { Steps } from './steps.js';
import { TradeChart } from './trade-chart.js';
import { TradeFigures } from './trade-figures.js';
import { storyOf } from './wording.js';
import './trade.css';

/** A closed trade is read again too, since a fill or payment that OKX reports late can correct it. */
const INTERVAL_MS = 5000;

function Trade({ trade, status }: { trade: TradeDetail; status: ServiceStatus }): JSX.Element {
  const { side, instrument, bot, mode, closedAt } = trade;
  return (
    <>
      <div class="stack trade-heading">
        <div class="line">
          <h1>
            {capitalised(side)} {instrument}
          </h1>
          <span class="line">
            <span class="quiet">{bot}</span> <ModeBadge mode={mode} />
            {closedAt === null && <Badge tone="info">Open</Badge>}
          </span>
        </div>
        <p>{storyOf(trade)}</p>
      </div>
      <TradeChart trade={trade} bot={status.bots.find(({ name }) => name === bot)?.name} />
      <TradeFigures trade={trade} />
      <Steps trade={trade} />
    </>
  );
}

/** `id` is as it stands in the address, and so is escaped already. */
export function TradePage({ id, status }: { id: string; status: ServiceStatus }): JSX.Element {
  const polled = usePolled<TradeDetail>(`trades/${id}`, INTERVAL_MS);
  const { bot, mode } = polled.value ?? {};
  return (
    <>
      <div class="trade-back">
        <BackLink fallback={hrefOf('performance', { bot, mode })} />
      </div>
      {polled.failure?.code === 'not_found' ? (
        <Empty title="There is no such trade">
          A fill that OKX reports late can join one trade to another. Closed trades are listed under{' '}
          <a href={hrefOf('performance')}>Performance</a>.
        </Empty>
      ) : (
        <Loaded polled={polled} what="the trade">
          {(trade) => <Trade trade={trade} status={status} />}
        </Loaded>
      )}
    </>
  );
}
