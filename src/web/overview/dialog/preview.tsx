import type { ComponentChildren, JSX } from 'preact';
import type { BotStatus, PositionView, RestingOrderView } from '../../../domain/bridge.js';
import { counted, price } from '../../../domain/figures.js';
import { sizeInWords } from '../../../domain/size-text.js';
import { capitalised } from '../../../domain/trade-words.js';
import { Notice } from '../../parts/notice.js';
import { Owner } from '../../parts/owner.js';
import { Profit } from '../../parts/profit.js';
import { potText } from '../bot-card.js';
import { blockText } from '../bot-state.js';
import type { Command } from '../command.js';
import { OtherPositions } from '../other-positions.js';
import { describeOrder } from '../sizes.js';
import type { Affected } from './use-affected.js';

/** What the command would do to things as they stand. */
export function Preview({ command, affected }: { command: Command; affected: Affected }): JSX.Element {
  const { bots, orders } = affected;
  switch (command.action) {
    case 'flatten':
      return <Closings affected={affected} instrument={null} />;
    case 'close':
      return <Closings affected={affected} instrument={command.instrument} />;
    case 'cancel':
      return orders[0] ? (
        <List>{orders.map(cancelRow)}</List>
      ) : (
        <p>It no longer rests: it has filled or was canceled.</p>
      );
    case 'pause':
      return orders[0] ? <StillFilling orders={orders} /> : <p class="quiet">No resting order can open a position.</p>;
    case 'resume':
      return <>{bots.map(afterResume)}</>;
    case 'reset-pot':
      return <>{bots.map(afterReset)}</>;
  }
}

function List({ children }: { children: ComponentChildren }): JSX.Element {
  return <ul class="card flush rows">{children}</ul>;
}

function Closings({ affected, instrument }: { affected: Affected; instrument: string | null }): JSX.Element {
  const { bots, positions, orders } = affected;
  return (
    <>
      {positions.length + orders.length > 2 && (
        <p>
          <strong>
            {counted(positions.length, 'position')} to close and {counted(orders.length, 'order')} to cancel:
          </strong>
        </p>
      )}
      <List>
        {positions.length > 0 ? positions.map(closeRow) : <li class="quiet">No position to close.</li>}
        {orders.length > 0 ? orders.map(cancelRow) : <li class="quiet">No resting order to cancel.</li>}
      </List>
      {bots.map(({ name, otherPositions }) => (
        <OtherPositions
          bot={name}
          positions={otherPositions.filter((other) => other.instrument === (instrument ?? other.instrument))}
        />
      ))}
    </>
  );
}

function closeRow(position: PositionView): JSX.Element {
  return (
    <li key={position.id}>
      <Owner {...position} />
      <p>
        Close {position.side} {sizeInWords(position.instrument, position)}
        {position.stops.length > 0 && ' and remove its stops'}
      </p>
      {position.openProfit !== null && (
        <p class="note">
          Open profit <Profit amount={position.openProfit} currency={position.currency} />
        </p>
      )}
    </li>
  );
}

function cancelRow(order: RestingOrderView): JSX.Element {
  return (
    <li key={order.clientOrderId}>
      <Owner {...order} />
      <p>Cancel the order to {describeOrder(order)}</p>
      {order.purpose === 'exit' && <p class="note">It is an exit: canceling it alone leaves the position open.</p>}
    </li>
  );
}

export function StillFilling({ orders }: { orders: readonly RestingOrderView[] }): JSX.Element {
  return (
    <>
      <Notice tone="warn" title={`${counted(orders.length, 'resting order')} can still fill`}>
        <p>A pause cancels nothing. To keep an order from opening a position, press its Cancel under Resting orders.</p>
      </Notice>
      <List>
        {orders.map((order) => (
          <li key={order.clientOrderId}>
            <Owner {...order} />
            <p>{capitalised(describeOrder(order))}</p>
            <p class="note">{order.stopLossPrice ? `Stop-loss at ${price(order.stopLossPrice)}` : 'No stop-loss'}</p>
          </li>
        ))}
      </List>
    </>
  );
}

function afterResume({ name, closing, blockedAfterResume }: BotStatus): JSX.Element {
  return (
    <>
      {closing.length > 0 && (
        <Notice
          tone="warn"
          title={`${name} is still being ${closing.some((each) => !each.instrument) ? 'flattened' : 'closed'}`}
        >
          <p>Resume does not call that off: the bridge goes on until it is done.</p>
        </Notice>
      )}
      {blockedAfterResume && (
        <Notice tone="warn" title={`${name} still would not enter`}>
          <p>{blockText(blockedAfterResume)}</p>
        </Notice>
      )}
    </>
  );
}

function afterReset(bot: BotStatus): JSX.Element {
  if (bot.pot === null || bot.investment === 'account')
    return <p>{bot.name} trades the whole account, so it has no pot.</p>;
  return (
    <p>
      Pot left is now <strong>{potText(bot, bot.pot)}</strong>. It starts again from{' '}
      <strong>{potText(bot, bot.investment)}</strong>, less what open positions and orders use.
    </p>
  );
}
