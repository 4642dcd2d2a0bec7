import { type Decimal, decimal, sum } from '../../../src/domain/decimal.js';
import { PASSING_REFUSALS } from '../../stand-in/troubles.js';
import { SPOT } from '../bots.js';
import { type Check, type Evidence, positionOf } from '../evidence.js';
import { START } from '../timeline.js';
import { PRIVATE } from '../witness.js';

/** The store keeps sixteen digits of a quotient. */
const isNear = (stored: Decimal | string | null, truth: Decimal | null) =>
  decimal(stored ?? 0)
    .minus(truth ?? 0)
    .abs()
    .lt('1e-9');

/** Whether only the user can end a problem: an exit or its alert was refused and the position is open, or an instrument is gone. */
function needsUser(
  { witness, relisting, receipts, scripts }: Evidence,
  { code, instrument, message }: { code: string; instrument: string | null; message: string },
) {
  const isGone = relisting?.script.instrument === instrument && relisting.kind !== 'rescale';
  if (code === 'unknown_instrument') return isGone;
  if (code === 'position_changed') return isGone && relisting.kind === 'rename';
  const stretch = instrument ? witness.stretchesOf(instrument).current() : null;
  if (code === 'missed_exit') {
    // This sender resends after a 503 for longer than TradingView does, and keeps no receipt of those.
    if (message.includes('the database was failing')) return Boolean(stretch);
    // By the sender's receipts, since a failing store may have kept the refusal out of the log.
    const alerts = scripts.flatMap((script) => (script.instrument === instrument ? script.alerts : []));
    return Boolean(stretch) && alerts.some((alert) => receipts.get(alert)?.some(({ status }) => status === 'refused'));
  }
  if (code !== 'exit_rejected') return false;
  const closes = witness.orderRequests.filter((request) => request.closes && request.instrument === instrument);
  return closes.some(
    (each) => stretch && each.at >= stretch.openedAt && each.code !== '0' && !(each.code in PASSING_REFUSALS),
  );
}

export const RECORD_CHECKS: Record<string, Check> = {
  'an order on the exchange is in the audit log with its true fill'({ placed, logged }, expect) {
    const listed = new Set(logged.flatMap(({ view }) => view.executions[0]?.orders.map((each) => each.clientOrderId)));
    for (const { order, stored } of placed) {
      const isTrue =
        stored?.state === order.state &&
        stored.exchangeOrderId === order.ordId &&
        order.accFillSz.eq(stored.filledSize) &&
        isNear(stored.averagePrice, order.avgPx) &&
        isNear(stored.fee, order.fee.neg()) &&
        (stored.alertId === null || listed.has(order.clOrdId));
      expect(
        isTrue,
        () =>
          `order ${order.ordId} is ${order.state} ${order.accFillSz}, but stored as ${stored?.state} ${stored?.filledSize}`,
      );
    }
  },

  'the audit log has no fill that the exchange lacks'({ logged, account }, expect) {
    const { orders, algos } = account.parts;
    for (const { clientOrderId, filledSize } of logged.flatMap(({ view }) => view.executions[0]?.orders ?? [])) {
      const order = orders.register.find('', clientOrderId) ?? algos.register.find('', clientOrderId)?.order;
      expect(decimal(filledSize).lte(order?.accFillSz ?? 0), () => `an order is stored with ${filledSize} filled`);
    }
  },

  'a stop-out, liquidation or trade by hand is in the audit log once'({ witness, events }, expect) {
    for (const { order, instrument, isTheBots } of witness.fills) {
      if (order.clOrdId || !isTheBots) continue;
      const told = events.filter(({ type, data }) => type === 'outside_fill' && data.exchangeOrderId === order.ordId);
      const size = sum(told.map(({ data }) => String(data.size)));
      expect(
        size.eq(order.accFillSz),
        () => `${instrument} order ${order.ordId} filled ${order.accFillSz}, and the log has ${size}`,
      );
    }
  },

  async 'the feed tells the profit of each closed trade once'({ store, trades }, expect) {
    const rows = (await store.activity({ limit: 500 })).items.filter(({ profit }) => profit !== null);
    const [told, booked] = [rows, trades].map((list) => sum(list.map(({ profit }) => profit ?? '0')));
    const list = () => JSON.stringify([rows, trades.map(({ id, closedBy, profit }) => [id, closedBy, profit])]);
    expect(isNear(told, booked), () => `the feed adds up to ${told}, and the trades to ${booked}: ${list()}`);
  },

  async 'the chain verifies'({ store }, expect) {
    const verification = await store.verify({});
    expect(verification.isIntact, () => JSON.stringify(verification));
  },

  "the bot's position is the exchange's"(evidence, expect) {
    for (const { instrument } of evidence.scripts) {
      const position = positionOf(evidence, instrument);
      const shown = decimal(position?.size ?? 0).times(position?.side === 'short' ? -1 : 1);
      const held = evidence.witness.position(instrument);
      const dust = held.minus(shown);
      const isSame = instrument === SPOT ? dust.gte(0) && dust.lt('0.0005') : dust.isZero();
      expect(isSame, () => `${instrument} is ${held}, but shown as ${shown}`);
    }
  },

  "the user's own coins are never sold"({ witness }, expect) {
    for (const { instrument, order, after } of witness.fills) {
      if (instrument === SPOT && order.side === 'sell')
        expect(after.gte(0), () => `${after.neg()} ETH too many were sold`);
    }
  },

  "no stop could sell the user's own coins"({ witness, logged }, expect) {
    // A stop carries no deadline, so nothing keeps one from turning up after it was given up. It must only be swept.
    const orders = logged.flatMap(({ view }) => view.executions[0]?.orders ?? []);
    const givenUp = orders.filter(({ state, purpose }) => state === 'absent' && purpose !== 'exit');
    for (const { at, offers, held } of witness.spotOffers) {
      const offered = sum(
        offers.flatMap(({ id, size }) => (givenUp.some((stop) => stop.clientOrderId === id) ? [] : size)),
      );
      expect(
        offered.lte(held),
        () => `at ${(at - START) / 1000} s, ${offered} ETH were on offer and the bot had ${held}`,
      );
    }
  },

  "the user's own orders are left alone"({ account, witness }, expect) {
    for (const { tag, state, ordId } of account.orders()) {
      if (tag === PRIVATE && !witness.coinLocks.has(ordId))
        expect(state !== 'canceled', () => `order ${ordId} was canceled`);
    }
  },

  'the bridge recovers by itself'(evidence, expect) {
    for (const status of evidence.statuses) {
      const [account] = status?.accounts ?? [];
      expect(account?.ready === true && account.problems.every((problem) => needsUser(evidence, problem)), () =>
        JSON.stringify(account),
      );
    }
  },

  'no internal error is logged'({ internalErrors, events }, expect) {
    const errors = [
      ...internalErrors,
      ...events.flatMap(({ data, message }) => (data.code === 'internal_error' ? message : [])),
    ];
    expect(errors.length === 0, () => String(errors[0]));
  },
};
