import { botTrades } from '../../domain/settings.js';
import { isBridgeOrderId, isBridgeStopId } from '../ids.js';
import type { AccountSession } from './session.js';

const HISTORY_BEHIND = 'history_behind';

type Parts = Pick<AccountSession, 'exchange' | 'openStops' | 'store' | 'lanes' | 'bots' | 'problems'>;

/**
 * Looks for orders and stops that have the bridge's ids but are not in its history, as after a restored backup. They
 * are reported and left alone. Says whether there is no need to look again soon.
 */
export async function checkHistory({ exchange, openStops, store, lanes, bots, problems }: Parts): Promise<boolean> {
  const [orders, stops] = await Promise.all([exchange.openOrders(), openStops()]);
  if (!orders.ok || !stops.ok) return false;
  const behind = new Set<string>();
  for (const { instrument, clientOrderId: id } of [...orders.value, ...stops.value]) {
    if (id === null || !(isBridgeOrderId(id) || isBridgeStopId(id)) || behind.has(instrument)) continue;
    if (!bots.some((bot) => botTrades(bot, instrument))) continue;
    if (lanes.onInstrument(instrument).some((lane) => lane.orders.get(id)) || (await store.order(id))) continue;
    behind.add(instrument);
  }

  const topic = HISTORY_BEHIND;
  for (const { code, bot, instrument } of problems.all) {
    if (code === HISTORY_BEHIND && !behind.has(instrument ?? ''))
      problems.clear({ topic, bot, instrument }, 'the order that the history did not know is gone.');
  }
  for (const instrument of behind) {
    const message = `OKX has an order or stop on ${instrument} that a bridge placed, but that this history does not know, as after restoring an older backup or with a second bridge on the account. The bridge leaves it and its position alone: look after them on OKX`;
    for (const bot of bots.filter((each) => botTrades(each, instrument)))
      problems.raise({ topic, bot: bot.name, instrument }, { code: HISTORY_BEHIND, message });
  }
  return behind.size === 0;
}
