import type { OrderView } from '../../domain/audit.js';
import type {
  AccountStatus,
  BotStatus,
  InstanceStatus,
  PositionView,
  RestingOrderView,
  Status,
} from '../../domain/bridge.js';
import { shown } from '../../domain/decimal.js';
import type { Context } from '../context.js';
import { createServiceClient } from '../service-client.js';
import { table } from '../table.js';
import { print, printJson } from '../terminal.js';
import { describeOrder, describeOtherPosition, modeLabel } from '../wording.js';

export interface Overview extends Status {
  positions: PositionView[];
  orders: RestingOrderView[];
}

export async function status(context: Context, options: { json?: boolean }): Promise<number> {
  const client = createServiceClient(context, context.adminAccess());
  const [state, { positions }, { orders }] = await Promise.all([
    client.ask<Status>('/status'),
    client.ask<Pick<Overview, 'positions'>>('/positions'),
    client.ask<Pick<Overview, 'orders'>>('/orders'),
  ]);
  const overview = { ...state, positions, orders };
  await (options.json ? printJson(overview) : print(statusLines(overview)));
  return 0;
}

export function statusLines({ accounts, bots, instances, positions, orders }: Overview): string[] {
  // A service that was started before an upgrade reports none.
  const others = bots.flatMap(({ name, otherPositions = [] }): string[] =>
    otherPositions.map((position): string => describeOtherPosition(name, position)),
  );
  const sections = [
    instances.filter(({ sameSettings }): boolean => !sameSettings).map(settingsWarning),
    table([['ACCOUNT', 'MODE', 'PRICES', 'STATE', 'WAITING', 'UNKNOWN ORDERS'], ...accounts.map(accountRow)]),
    accounts.flatMap(problemLines),
    instances.length < 2
      ? []
      : table([['INSTANCE', 'HOST', 'STARTED', 'TRADES', 'SETTINGS'], ...instances.map(instanceRow)]),
    table([['BOT', 'ACCOUNT', 'MODE', 'STATE', 'PROFIT TODAY', 'PROFIT IN ALL'], ...bots.map(botRow)]),
    positions.length === 0
      ? [others.length === 0 ? 'No open positions.' : 'The bots have no open positions of their own.']
      : table([
          ['BOT', 'INSTRUMENT', 'POSITION', 'ENTRY', 'LAST', 'OPEN PROFIT', 'STOPS'],
          ...positions.map(positionRow),
        ]),
    others,
    orders.length === 0 ? [] : table([['BOT', 'INSTRUMENT', 'PLACED', 'RESTING ORDER'], ...orders.map(orderRow)]),
  ];
  return sections.flatMap((lines): string[] => (lines.length === 0 ? [] : ['', ...lines])).slice(1);
}

function settingsWarning({ id, host }: InstanceStatus): string {
  return (
    `*** SETTINGS DIFFER *** Instance ${id} on ${host} has other accounts or bots than the one that answered, ` +
    'so what an alert does depends on which gets it: give every instance the same settings, and restart them.'
  );
}

function accountRow(account: AccountStatus): string[] {
  const state = account.ready ? 'ready' : 'NOT READY';
  const counts = [account.waitingExecutions, account.unknownOrders].map(String);
  return [account.name, modeLabel(account.mode), account.marketData, state, ...counts];
}

function problemLines({ name, problem, problems, tradedBy }: AccountStatus): string[] {
  const lines = problems.map(({ bot, instrument, since, message }): string => {
    const where = [name, bot, instrument].filter((part): boolean => part !== null).join(', ');
    return `Problem on ${where}, since ${timeOf(since)}: ${message}`;
  });
  const cause = problem ?? (tradedBy === null ? 'no instance trades it just now, so its alerts wait' : null);
  const isListed = cause === null || problems.some(({ message }): boolean => message === cause);
  return isListed ? lines : [`Problem on ${name}: ${cause}`, ...lines];
}

function instanceRow(instance: InstanceStatus): string[] {
  return [
    instance.answering ? `${instance.id} (answered)` : instance.id,
    instance.host,
    timeOf(instance.startedAt),
    instance.accounts.join(', ') || 'standby',
    instance.sameSettings ? 'same' : 'DIFFERENT',
  ];
}

function botRow(bot: BotStatus): string[] {
  const profit = (span: 'today' | 'total'): string =>
    bot.profits.map((entry): string => `${shown(entry[span])} ${entry.currency}`).join(', ') || '0';
  const state = bot.paused ? 'PAUSED' : 'active';
  return [bot.name, bot.account, modeLabel(bot.mode), state, profit('today'), profit('total')];
}

function positionRow(position: PositionView): string[] {
  return [
    position.bot,
    position.instrument,
    `${position.side} ${position.size} ${position.sizeUnit}`,
    shown(position.entryPrice),
    position.lastPrice === null ? '-' : shown(position.lastPrice),
    position.openProfit === null ? '-' : `${shown(position.openProfit)} ${position.currency}`,
    position.stops.map(describeStop).join(', ') || 'none',
  ];
}

function orderRow(order: RestingOrderView): string[] {
  return [order.bot, order.instrument, timeOf(order.placedAt), describeOrder(order)];
}

function describeStop({ purpose, price }: OrderView): string {
  const name = purpose.replace('_', ' ');
  if (price === null) return name;
  return `${name} ${purpose === 'trailing_stop' ? 'from' : 'at'} ${shown(price)}`;
}

function timeOf(iso: string): string {
  return iso.slice(0, 19).replace('T', ' ');
}
