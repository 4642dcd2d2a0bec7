import type {
  AccountStatus,
  BotStatus,
  InstanceStatus,
  PositionView,
  RestingOrderView,
  Status,
} from '../../domain/bridge.js';
import { money, signedMoney } from '../../domain/figures.js';
import { totalsOf } from '../../domain/position-totals.js';
import type { Context } from '../context.js';
import { describeOtherPosition, describeRestingOrder, describeTotals, positionLines } from '../position-words.js';
import { createServiceClient } from '../service-client.js';
import { table } from '../table.js';
import { print, printJson } from '../terminal.js';
import { modeLabel } from '../wording.js';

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
  // A service that was started before an upgrade reports neither of these.
  const others = bots.flatMap(({ name, otherPositions = [] }): string[] =>
    otherPositions.map((position): string => describeOtherPosition(name, position)),
  );
  const balances = accounts.flatMap(({ name, balances = [] }): string[][] =>
    balances.map(({ currency, equity, available }) => [name, money(equity, currency), money(available, currency)]),
  );
  const sections = [
    instances.filter(({ sameSettings }): boolean => !sameSettings).map(settingsWarning),
    accounts.flatMap(problemLines),
    positions.length === 0
      ? [others.length === 0 ? 'No open positions.' : 'The bots have no open positions of their own.']
      : totalsOf(positions).map(describeTotals),
    positions.flatMap(positionLines),
    others,
    orders.length === 0
      ? []
      : table([['BOT', 'INSTRUMENT', 'ORDER', 'PLACED (UTC)', 'RESTING'], ...orders.map(orderRow)]),
    table([['BOT', 'ACCOUNT', 'MODE', 'STATE', 'REALISED TODAY', 'REALISED PROFIT', 'POT LEFT'], ...bots.map(botRow)]),
    bots.flatMap(({ name, blocked }): string[] => (blocked ? [`${name} takes no entries: ${blocked.message}.`] : [])),
    table([['ACCOUNT', 'MODE', 'PRICES', 'STATE', 'WAITING', 'UNKNOWN ORDERS'], ...accounts.map(accountRow)]),
    balances.length === 0 ? [] : table([['ACCOUNT', 'EQUITY', 'AVAILABLE'], ...balances]),
    instances.length < 2
      ? []
      : table([['INSTANCE', 'HOST', 'STARTED', 'TRADES', 'SETTINGS'], ...instances.map(instanceRow)]),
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
  const state = !account.ready ? 'NOT READY' : account.problems.length > 0 ? 'ready, with PROBLEMS' : 'ready';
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
    bot.profits.map((entry): string => signedMoney(entry[span], entry.currency)).join(', ') || '0';
  const state = bot.paused ? 'PAUSED' : bot.blocked ? 'NO ENTRIES' : 'active';
  const pot = bot.pot && bot.potCurrency ? money(bot.pot, bot.potCurrency) : '-';
  return [bot.name, bot.account, modeLabel(bot.mode), state, profit('today'), profit('total'), pot];
}

function orderRow(order: RestingOrderView): string[] {
  return [order.bot, order.instrument, order.clientOrderId, timeOf(order.placedAt), describeRestingOrder(order)];
}

function timeOf(iso: string): string {
  return iso.slice(0, 19).replace('T', ' ');
}
