import type { Execution } from '../../domain/execution.js';
import type { Flatten } from '../../domain/flatten.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import type { Owner } from '../../domain/owner.js';
import { type Bot, botTrades, type MarginMode } from '../../domain/settings.js';
import type { OpenWork } from '../../domain/store.js';
import { type Held, openPositions } from '../../position/record.js';

const MAX_LISTED = 20;

type Stored = Owner & { instrument?: string; marginMode?: MarginMode };

/** Stored work that the settings no longer give to any bot. */
export interface Orphans {
  positions: Held[];
  orders: Order[];
  executions: Execution[];
  flattens: Flatten[];
  /** One for each position, order and execution. */
  lines: { record: Owner & { instrument: string }; alertId: string | null; text: string }[];
}

export function findOrphans(
  work: OpenWork,
  bots: readonly Bot[],
  isInScope = (_owner: Owner): boolean => true,
): Orphans {
  const isOrphan = (record: Stored): boolean => isInScope(record) && whyOrphaned(record, bots) !== null;
  const positions = openPositions(work.positions).filter(({ key }) => isOrphan(key));
  const orders = work.orders.filter((order) => isOrderOpen(order) && isOrphan(order));
  const executions = work.executions.filter(
    (execution) => isOrphan(execution) || orders.some((order) => !order.trigger && order.executionId === execution.id),
  );
  const line = (
    record: Stored & { instrument: string },
    alertId: string | null,
    what: string,
  ): Orphans['lines'][number] => {
    const why = whyOrphaned(record, bots) ?? "the bot's marginMode has changed";
    return { record, alertId, text: `${record.bot} (${record.mode}), ${record.instrument}: ${what}; ${why}` };
  };
  const lines = [
    ...positions.map(({ key, position }) => line(key, null, `a ${position.side} position of ${position.size}`)),
    ...orders.map((order) =>
      line(order, order.alertId, `${order.trigger ? 'a stop' : 'an order'} to ${order.side} ${order.size}`),
    ),
    ...executions.map((each) => line(each, each.alertId, `the ${each.status} alert ${each.alertId}`)),
  ];
  return { positions, orders, executions, flattens: work.flattens.filter(isOrphan), lines };
}

/** Why start-up must stop, if any of the work is real. */
export function describeRealOrphans(orphans: Orphans): string | null {
  const real = orphans.lines.filter(({ record }) => record.mode !== 'dry-run');
  if (real.length === 0) return null;
  const lines = real.slice(0, MAX_LISTED).map(({ text }) => `  ${text}`);
  if (real.length > MAX_LISTED) lines.push(`  and ${real.length - MAX_LISTED} more`);
  const remedy =
    'Start with the earlier settings and flatten the bot first, or run "serve --abandon" to leave all this on OKX as it is.';
  return ['These settings would leave real work with no bot to look after it:', ...lines, remedy].join('\n');
}

function whyOrphaned(record: Stored, bots: readonly Bot[]): string | null {
  const bot = bots.find(({ name }) => name === record.bot);
  if (!bot) return 'the bot is no longer in the settings';
  if (bot.account.name !== record.account) {
    return `the bot has moved from account ${record.account} to ${bot.account.name}`;
  }
  if (bot.account.mode !== record.mode) return `its account is now ${bot.account.mode}`;
  if (record.instrument && !botTrades(bot, record.instrument)) return 'the bot no longer trades that instrument';
  return record.marginMode && record.marginMode !== bot.marginMode
    ? `the bot's marginMode is now ${bot.marginMode}`
    : null;
}
