import type { BotStatus, CancelReport, PotReport } from '../../domain/bridge.js';
import { money, price } from '../../domain/figures.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { isOwnedBy } from '../../domain/owner.js';
import { CANCELED_BY_OPERATOR } from '../../domain/request.js';
import type { Bot } from '../../domain/settings.js';
import { sizeInWords } from '../../domain/size-text.js';
import { awaitOutcome, type ControlDependencies, newRequest, submit } from './controls.js';
import { operatorEvent } from './operator-event.js';

type Problem = { problem: string };

/** Cancels one resting entry or exit of one of these bots, and reports once it is over or the wait is up. */
export async function cancelOrder(
  dependencies: ControlDependencies,
  bots: readonly Bot[],
  clientOrderId: string,
  by?: string,
): Promise<CancelReport | Problem> {
  const { store, clock, overview } = dependencies;
  const resting = (await overview.restingOrders()).find((each) => each.clientOrderId === clientOrderId);
  const order = await store.order(clientOrderId);
  const bot = order && bots.find((each) => isOwnedBy(order, each));
  if (!order || !resting || !bot) return { problem: whyNotCancelable(order) };

  const { instrument, mode, alertId, purpose, side } = order;
  const what = `${purpose} to ${side} ${sizeInWords(instrument, resting)} at ${price(order.price ?? '0')}`;
  const did = `asked to cancel ${bot.name}'s resting ${what} on ${instrument}`;
  const reason = { code: CANCELED_BY_OPERATOR, message: `${by ?? 'the operator'} canceled the resting order` };
  const data = { clientOrderId, instrument, mode };
  await submit(dependencies, {
    requests: [{ kind: 'cancel', ...newRequest(bot, clock.now()), instrument, clientOrderId, reason }],
    events: [operatorEvent(clock, { type: 'cancel_requested', bot: bot.name, by, did, alertId, data })],
  });
  const { state } = await awaitOutcome(
    clock,
    async () => (await store.order(clientOrderId)) ?? order,
    (each) => !isOrderOpen(each),
  );
  return { clientOrderId, done: !isOrderOpen({ state }), state };
}

function whyNotCancelable(order: Order | null): string {
  if (!order)
    return 'the bridge has placed no order with that id: "status" lists those that rest. Cancel an order of your own on OKX';
  if (order.trigger)
    return `that is a stop, which protects the position and goes with it: to close the position, run "close ${order.bot} ${order.instrument}"`;
  if (!isOrderOpen(order)) return `that order is not resting: it is ${order.state}`;
  if (order.type === 'market') return 'that is a market order, which fills at once and cannot be canceled';
  return `that order is of the bot ${order.bot}, which these settings do not have on its account`;
}

/** Counts the pot afresh from `investment`. Margin that is in use stays taken out of it. */
export async function resetPot(dependencies: ControlDependencies, bot: Bot, by?: string): Promise<PotReport | Problem> {
  const { store, clock, overview } = dependencies;
  const { name, investment } = bot;
  const statusOf = async (): Promise<BotStatus | undefined> =>
    (await overview.status()).bots.find((each) => each.name === name);
  const currency = (await statusOf())?.potCurrency;
  if (investment === 'account' || !currency)
    return {
      problem: `${name} has no pot, as it trades with the whole account: set bots.${name}.investment to an amount`,
    };

  const request = { kind: 'reset_pot', ...newRequest(bot, clock.now()) } as const;
  const did = `reset the pot of ${name}, which counts afresh from ${money(investment, currency)}`;
  const data = { investment: investment.toFixed(), currency, mode: bot.account.mode };
  const event = operatorEvent(clock, { type: 'pot_reset', bot: name, by, did, data });
  await submit(dependencies, { requests: [request], events: [event] });
  const isPending = await awaitOutcome(
    clock,
    () => store.hasRequest(request.id),
    (isStored) => !isStored,
  );
  return { bot: name, done: !isPending, pot: (await statusOf())?.pot ?? null, potCurrency: currency };
}
