import type { BotStatus, PositionView, RestingOrderView, Status } from '../../../domain/bridge.js';
import { usePolled } from '../../state/use-polled.js';
import { botsOf, type Command } from '../command.js';
import { useElapsed } from './use-elapsed.js';

/** A list that is slow to come must not keep the user from getting out. */
const LIST_WAIT_MS = 4000;

/** What a command bears on. */
export interface Affected {
  bots: BotStatus[];
  positions: PositionView[];
  orders: RestingOrderView[];
}

/** Reads afresh rather than trust the page behind the dialog. */
export function useAffected(command: Command): Affected | 'loading' | 'unknown' {
  const status = usePolled<Status>('status');
  const positions = usePolled<{ positions: PositionView[] }>('positions');
  const orders = usePolled<{ orders: RestingOrderView[] }>('orders');
  const isOverdue = useElapsed('opened', LIST_WAIT_MS);
  if ([status, positions, orders].some(({ failure }) => failure !== null)) return 'unknown';
  if (!status.value || !positions.value || !orders.value) return isOverdue ? 'unknown' : 'loading';

  const names = botsOf(command);
  const isChosen = ({ bot, instrument }: { bot: string; instrument: string }): boolean =>
    names.includes(bot) && (command.action !== 'close' || instrument === command.instrument);
  const closes = command.action === 'flatten' || command.action === 'close';
  return {
    bots: status.value.bots.filter(({ name }) => names.includes(name)),
    positions: closes ? positions.value.positions.filter(isChosen) : [],
    orders: orders.value.orders.filter((order) => isChosen(order) && bearsOn(command, order)),
  };
}

function bearsOn(command: Command, { purpose, clientOrderId }: RestingOrderView): boolean {
  switch (command.action) {
    case 'flatten':
    case 'close':
      return true;
    case 'pause':
      return purpose === 'entry';
    case 'cancel':
      return clientOrderId === command.clientOrderId;
    case 'resume':
    case 'reset-pot':
      return false;
  }
}

/** Changes when the list gains, loses or resizes an item, and not when a price moves. */
export function fingerprintOf({ positions, orders }: Affected): string {
  return JSON.stringify([
    positions.map(({ id, size }) => [id, size]),
    orders.map(({ clientOrderId }) => clientOrderId),
  ]);
}
