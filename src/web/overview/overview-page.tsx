import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { BotStatus, PositionView, RestingOrderView, Status } from '../../domain/bridge.js';
import { counted } from '../../domain/figures.js';
import { LatestActivity } from '../activity/latest-activity.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { Section } from '../parts/section.js';
import { type Polled, usePolled } from '../state/use-polled.js';
import { Accounts } from './accounts.js';
import { Attention } from './attention.js';
import { BotCard } from './bot-card.js';
import type { Command } from './command.js';
import { concernsOf } from './concerns.js';
import { Controls } from './controls.js';
import { ControlDialog } from './dialog/control-dialog.js';
import { HeldTable } from './held.js';
import { Instances } from './instances.js';
import { OrderCard } from './order-card.js';
import { OtherPositions } from './other-positions.js';
import { PositionCard } from './position-card.js';
import { useNow } from './use-now.js';
import { isStale, verdictOf } from './verdict.js';

export function OverviewPage({ status, statusRead }: { status: Status; statusRead: Polled<unknown> }): JSX.Element {
  const [command, setCommand] = useState<Command | null>(null);
  const positionsRead = usePolled<{ positions: PositionView[] }>('positions');
  const ordersRead = usePolled<{ orders: RestingOrderView[] }>('orders');
  const now = useNow();
  const { accounts, bots, instances } = status;
  const positions = positionsRead.value?.positions ?? null;
  const orders = ordersRead.value?.orders ?? [];
  const concerns = concernsOf(status);
  const reads = [statusRead, positionsRead, ordersRead];
  const verdict = verdictOf({ status, concerns: concerns.length, positions: positions ?? [], orders, reads, now });
  const isStatusStale = isStale(statusRead, now);
  const withOthers = bots.filter(({ otherPositions }) => otherPositions.length > 0);

  return (
    <div class="overview">
      <h1>Overview</h1>
      <Attention verdict={verdict} concerns={concerns} onCommand={setCommand} />
      <section class={`card held ${isStale(positionsRead, now) ? 'outdated' : ''}`} aria-label="What is held">
        {positions === null && <p class="quiet">{positionsRead.failure ? 'What is held is not known.' : 'Loading…'}</p>}
        {positions?.length === 0 && <p>The bots hold nothing.</p>}
        {positions && positions.length > 0 && <HeldTable positions={positions} />}
        <Uncounted bots={bots} orders={orders} />
      </section>
      {bots.length > 1 && (
        <div class="buttons every-bot">
          <Controls bots={bots} onCommand={setCommand} />
        </div>
      )}
      <div class="column">
        <Section title="Open positions">
          <Loaded polled={positionsRead} what="the positions">
            {(value) => (
              <div class="cards">
                {value.positions.map((position) => (
                  <PositionCard
                    key={position.id}
                    position={position}
                    isClosing={isClosing(position, bots)}
                    onCommand={setCommand}
                  />
                ))}
                {value.positions.length === 0 && (
                  <Empty title="No open positions">One shows here, with its stops, as soon as an entry fills.</Empty>
                )}
              </div>
            )}
          </Loaded>
          {withOthers.map(({ name, otherPositions }) => (
            <OtherPositions key={name} bot={name} positions={otherPositions} />
          ))}
        </Section>
        <Section title="Resting orders">
          <Loaded polled={ordersRead} what="the orders">
            {() => (
              <div class="cards">
                {orders.map((order) => (
                  <OrderCard key={order.clientOrderId} order={order} onCommand={setCommand} />
                ))}
                {orders.length === 0 && (
                  <Empty title="No resting orders">A limit order waits here until it fills or is canceled.</Empty>
                )}
              </div>
            )}
          </Loaded>
        </Section>
        <Section title="Bots">
          <div class="cards">
            {bots.map((bot) => (
              <BotCard
                key={bot.name}
                bot={bot}
                account={accounts.find(({ name }) => name === bot.account)}
                positions={positions?.filter((position) => position.bot === bot.name) ?? null}
                orders={orders.filter((order) => order.bot === bot.name)}
                isStale={isStatusStale}
                onCommand={setCommand}
              />
            ))}
          </div>
          <p class="note">Realised profit is after fees and funding. Today starts at 00:00 UTC.</p>
        </Section>
      </div>
      <div class="column">
        <LatestActivity />
        <Accounts accounts={accounts} instances={instances} isStale={isStatusStale} />
      </div>
      {instances.length > 1 && <Instances instances={instances} />}
      {command && <ControlDialog command={command} bots={bots} onClose={() => setCommand(null)} />}
    </div>
  );
}

function isClosing({ bot, instrument }: PositionView, bots: readonly BotStatus[]): boolean {
  const closing = bots.find(({ name }) => name === bot)?.closing ?? [];
  return closing.some((each) => (each.instrument ?? instrument) === instrument);
}

/** Money that is or may come to be at risk, and that the totals leave out. */
function Uncounted(props: { bots: readonly BotStatus[]; orders: readonly RestingOrderView[] }): JSX.Element | null {
  const entries = props.orders.filter(({ purpose }) => purpose === 'entry').length;
  // Two bots on one instrument both report the same position.
  const others = new Set(
    props.bots.flatMap(({ account, otherPositions }) =>
      otherPositions.map(({ instrument, marginMode, side }) => [account, instrument, marginMode, side].join(' ')),
    ),
  ).size;
  const parts = [
    entries > 0 && counted(entries, 'resting order'),
    others > 0 && `${counted(others, 'position')} outside the bots`,
  ].filter(Boolean);
  return parts.length > 0 ? <p class="note">Not counted: {parts.join(', ')}.</p> : null;
}
