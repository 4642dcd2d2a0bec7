import type { Target } from '../../alert/reader.js';
import type { NewEvent } from '../../domain/audit.js';
import type { Clock } from '../../domain/clock.js';
import { arrivalOf } from './alert-id.js';
import { createAllowance } from './allowance.js';

/** TradingView resends no sooner than 5 s later, so a copy that comes within this may be a second order. */
const TWIN_WINDOW_MS = 3000;
const REPORTS_PER_BOT = 60;
const REFILL_MS = 60 * 60_000;
/** Far more alerts than can be reported within one window. */
const MAX_REMEMBERED = 1000;

const MESSAGE =
  'the same alert came twice within 3 s, and the second was not traded. If they were two orders, make them differ: give each its own "id" in the message. A strategy does that with "id": "{{strategy.order.id}}" and a name for each order. If they were one, the alert may be set up twice in TradingView: delete one.';

/** The events that tell the user of a duplicate which may have been an order of its own. None for any other. */
export type TwinReporter = (firstAlertId: string, copyId: string, targets: readonly Target[]) => NewEvent[];

/** Reports an alert once however many copies follow, and at most 60 an hour for a bot. Both bounds are per instance. */
export function createTwinReporter(clock: Clock): TwinReporter {
  const reported = new Set<string>();
  const allowances = new Map<string, () => boolean>();

  function mayReport(bot: string): boolean {
    const take = allowances.get(bot) ?? createAllowance(clock, REPORTS_PER_BOT, REFILL_MS);
    allowances.set(bot, take);
    return take();
  }

  return (firstAlertId, copyId, targets): NewEvent[] => {
    if (reported.has(firstAlertId) || !areTwins(firstAlertId, copyId)) return [];
    const told = targets.filter(({ bot }) => mayReport(bot.name));
    if (told.length > 0) reported.add(firstAlertId);
    const [oldest] = reported;
    if (oldest !== undefined && reported.size > MAX_REMEMBERED) reported.delete(oldest);
    return told.map(({ bot, instrument }) => ({
      at: clock.now(),
      type: 'problem',
      alertId: firstAlertId,
      bot: bot.name,
      message: `${instrument}: ${MESSAGE}`,
      data: { code: 'twin_alert', instrument, mode: bot.account.mode },
    }));
  };
}

function areTwins(firstAlertId: string, copyId: string): boolean {
  const [first, copy] = [arrivalOf(firstAlertId), arrivalOf(copyId)];
  // During a rotation, the old alert and the new one are meant to fire together.
  if (first.tokenIndex !== copy.tokenIndex) return false;
  // Of two that reach two instances, the later may be stored first.
  return Math.abs(copy.receivedAt - first.receivedAt) <= TWIN_WINDOW_MS;
}
