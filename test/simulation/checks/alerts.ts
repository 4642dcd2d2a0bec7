import type { AlertView } from '../../../src/domain/audit.js';
import { Decimal, sum } from '../../../src/domain/decimal.js';
import { isExecutionOpen } from '../../../src/domain/execution.js';
import { SPOT } from '../bots.js';
import type { Check, Evidence } from '../evidence.js';
import { LONG_MAX_LAG_SECONDS, type Script } from '../script.js';
import { isEntry } from '../witness.js';

/** Whether the alerts were all stored in order, but for swaps that came inside the reorder window. */
function cameInOrder({ logged, leases }: Evidence, { alerts, bot }: Script): boolean {
  const cameAt = ({ id, receivedAt }: AlertView) => leases?.storedAt.get(id) ?? Date.parse(receivedAt);
  const came = logged.filter(({ alert }) => alerts.includes(alert));
  for (let index = 0; index < came.length - 1; index++) {
    const [first, second] = [came[index], came[index + 1]];
    if (!first?.alert.isEarly || !second || second.alert !== alerts[index]) continue;
    if (cameAt(second.view) - cameAt(first.view) > bot.reorderWindowMs - 100) return false;
    came.splice(index++, 2, second, first);
  }
  return alerts.every((alert, index) => came[index]?.alert === alert);
}

/** Decided from what was done to the bridge, never from what the bridge says of itself. */
function hasFreeRein(evidence: Evidence, script: Script): boolean {
  const { witness, commands, mix } = evidence;
  const { instrument, bot, alerts } = script;
  const isStoppedOut = witness.fills.some((fill) => fill.instrument === instrument && fill.order.algoId !== '');
  const isClosedForStop = evidence.placed.some(
    (each) => each.script === script && each.stored?.purpose !== 'entry' && each.stored?.purpose !== 'exit',
  );
  // Until OKX has been reached, the host's clock is all that the bridge has.
  const isInTime = !mix.hasShortMaxLag && mix.hostClockOffsetMs < LONG_MAX_LAG_SECONDS * 500;
  return (
    isInTime &&
    !isStoppedOut &&
    !(isClosedForStop && mix.hasStops) &&
    !alerts.some(({ isLimit }) => isLimit) &&
    Object.values(bot.risk).every((limit) => limit === null) &&
    !commands.some((command) => command.bot === bot.name) &&
    !witness.meddledWith.has(instrument) &&
    !witness.cutShort.has(instrument)
  );
}

/** Spot fees are paid in coins, and leave dust. */
const slackOf = ({ instrument }: Script) => (instrument === SPOT ? '0.005' : '0');

export const ALERT_CHECKS: Record<string, Check> = {
  'an acknowledged alert is stored once'({ receipts, logged }, expect) {
    for (const [alert, answers] of receipts) {
      const ids = logged.filter((each) => each.alert === alert).map(({ view }) => view.id);
      for (const answer of answers) {
        if (answer.status === 'refused') continue;
        expect(ids.length === 1 && ids[0] === answer.id, () => `${alert.label} is stored ${ids.length} times`);
      }
    }
  },

  'an alert ends, with a reason where it did not trade'({ logged, account, scripts }, expect) {
    const resting = new Set(account.openOrders().map(({ clOrdId }) => clOrdId));
    for (const { alert, view } of logged) {
      const hasTtl = scripts.some(({ alerts, bot }) => alerts.includes(alert) && bot.limitOrderTtlSeconds !== null);
      const isSettled = view.executions.every(({ status, reason, orders }) => {
        if (status === 'resting') return !hasTtl && orders.some(({ clientOrderId }) => resting.has(clientOrderId));
        if (status === 'filled') return orders.some(({ averagePrice }) => averagePrice !== null);
        return !isExecutionOpen({ status }) && Boolean(reason?.message);
      });
      expect(isSettled && view.executions.length === 1, () => `${alert.label} is ${view.executions[0]?.status}`);
    }
  },

  'no alert trades twice'(evidence, expect) {
    const { logged, placed, scripts, witness } = evidence;
    for (const { alert } of logged) {
      const own = placed.filter((each) => each.alert === alert);
      const filled = (purpose: string) =>
        sum(own.flatMap(({ order, stored }) => (stored?.purpose === purpose ? order.accFillSz : [])));
      const [opened, closed] = [filled('entry'), filled('exit')];
      const script = scripts.find(({ alerts }) => alerts.includes(alert)) as Script;
      // Where the user happens to hold what a later alert of the same bar starts from, that one goes first.
      const isTracked = cameInOrder(evidence, script) && !witness.enlargedByHand.has(script.instrument);
      const most = isTracked ? alert.opens : alert.opensAtMost;
      if (opened.gt(0)) expect(opened.lte(most), () => `${alert.label} opened ${opened}, not ${most}`);
      if (alert.closes && closed.gt(0)) {
        const sizes = witness.fills.flatMap(({ instrument, before, ts }) =>
          instrument === script.instrument && ts >= alert.stampedAt - script.bot.reorderWindowMs ? before.abs() : [],
        );
        const allowed = Decimal.max(alert.closes, Decimal.max(0, ...sizes).times(alert.closesShare ?? 0));
        expect(closed.lte(allowed.plus('1e-12')), () => `${alert.label} closed ${closed}, not ${allowed}`);
      }
    }
  },

  'no exit or stop opens or flips a position'({ witness }, expect) {
    for (const { order, before, after, instrument } of witness.fills) {
      if (isEntry(order) || !(order.clOrdId || order.algoId) || instrument === SPOT) continue;
      expect(
        after.abs().lt(before.abs()) && after.times(before).gte(0),
        () => `${instrument}: ${before} became ${after}`,
      );
    }
  },

  'an entry waits for the other side to close'({ witness }, expect) {
    for (const { order, before, after, otherSide, instrument } of witness.fills) {
      if (!isEntry(order) || witness.enlargedByHand.has(instrument)) continue;
      expect(
        after.abs().gt(before.abs()) && after.times(before).gte(0) && otherSide.isZero(),
        () => `${instrument}: ${before} became ${after}, with ${otherSide} on the other side`,
      );
    }
  },

  'no entry is placed after maxLag'({ placed }, expect) {
    for (const { order, alert } of placed) {
      if (!alert || !isEntry(order)) continue;
      expect(order.cTime <= alert.freshUntil, () => `${alert.label} was ${order.cTime - alert.freshUntil} ms late`);
    }
  },

  "the position is the strategy's"(evidence, expect) {
    for (const script of evidence.scripts) {
      if (!cameInOrder(evidence, script) || !hasFreeRein(evidence, script)) continue;
      const { instrument, finalPosition } = script;
      const held = evidence.witness.position(instrument);
      expect(
        held.minus(finalPosition).abs().lte(slackOf(script)),
        () => `${instrument} is ${held}, not ${finalPosition}`,
      );
    }
  },

  'a strategy that ends flat leaves nothing, in whatever order its alerts came'(evidence, expect) {
    const { scripts, logged, witness } = evidence;
    for (const script of scripts) {
      const { instrument, format, finalPosition, alerts } = script;
      const [last, previous] = alerts.toReversed();
      if (format !== 'strategy' || !finalPosition.isZero() || last?.stampedAt === previous?.stampedAt) continue;
      if (!logged.some(({ alert }) => alert === last) || witness.enlargedByHand.has(instrument)) continue;
      if (instrument === SPOT && witness.coinLocks.size > 0) continue;
      const held = witness.position(instrument);
      expect(held.abs().lte(slackOf(script)), () => `${instrument} is ${held}`);
    }
  },
};
