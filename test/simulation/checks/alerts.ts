import type { AlertView } from '../../../src/domain/audit.js';
import { Decimal, sum } from '../../../src/domain/decimal.js';
import { isExecutionOpen } from '../../../src/domain/execution.js';
import { SPOT } from '../bots.js';
import type { Check, Evidence } from '../evidence.js';
import { type Alert, LONG_MAX_LAG_SECONDS, type Script } from '../script.js';
import { isEntry } from '../witness.js';

/** Each pair of alerts of which the later one was stored first, and by how long. */
function swapsOf({ logged, leases }: Evidence, { alerts }: Script) {
  const cameAt = ({ id, receivedAt }: AlertView) => leases?.storedAt.get(id) ?? Date.parse(receivedAt);
  const came = logged.filter(({ alert }) => alerts.includes(alert));
  return came.flatMap((early, index) =>
    came.slice(index + 1).flatMap((late) => {
      const places = alerts.indexOf(early.alert) - alerts.indexOf(late.alert);
      return places > 0
        ? { early: early.alert, late: late.alert, places, byMs: cameAt(late.view) - cameAt(early.view) }
        : [];
    }),
  );
}

/** Whether the alerts were all stored in order, but for swaps that came inside the reorder window. */
export function cameInOrder(evidence: Evidence, script: Script): boolean {
  const isStored = (alert: Alert) => evidence.logged.some((each) => each.alert === alert);
  // An entry waits for at most half of its maxLag.
  const windowOf = ({ freshUntil, stampedAt }: Alert) =>
    Math.min(script.bot.reorderWindowMs, (freshUntil - stampedAt) / 2);
  return (
    script.alerts.every(isStored) &&
    swapsOf(evidence, script).every(
      ({ early, places, byMs }) => places <= early.mayOvertake && byMs <= windowOf(early) - 100,
    )
  );
}

function filledBy({ placed }: Evidence, alert: Alert, purpose: string): Decimal {
  return sum(
    placed.flatMap((each) => (each.alert === alert && each.stored?.purpose === purpose ? each.order.accFillSz : [])),
  );
}

/** Decided from what was done to the bridge, never from what the bridge says of itself. */
export function hasFreeRein(evidence: Evidence, script: Script): boolean {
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

/** An entry that a fault holds up gives way to the close behind it. */
function mayHaveGivenWay({ troubles, logged }: Evidence, { alerts }: Script): boolean {
  const entries = logged.filter(({ alert }) => alerts.includes(alert) && alert.opens.gt(0));
  return troubles.length > 0 && entries.some(({ view }) => view.executions[0]?.reason?.code === 'superseded');
}

/** A later move to flat would hide a wrong size from the final position, so each order is looked at. */
function tradesAsMeant(applies: (script: Script, evidence: Evidence) => boolean): Check {
  return (evidence, expect) => {
    for (const script of evidence.scripts) {
      if (!applies(script, evidence) || !cameInOrder(evidence, script) || !hasFreeRein(evidence, script)) continue;
      if (mayHaveGivenWay(evidence, script)) continue;
      for (const alert of script.alerts) {
        const [opened, closed] = [filledBy(evidence, alert, 'entry'), filledBy(evidence, alert, 'exit')];
        const misses = [opened.minus(alert.opens), closed.minus(alert.closes ?? closed)];
        expect(
          misses.every((miss) => miss.abs().lte(slackOf(script))),
          () => `${alert.label} opened ${opened} and closed ${closed}, not ${alert.opens} and ${alert.closes ?? 'all'}`,
        );
      }
    }
  };
}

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
    const { logged, scripts, witness } = evidence;
    for (const { alert } of logged) {
      const [opened, closed] = [filledBy(evidence, alert, 'entry'), filledBy(evidence, alert, 'exit')];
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

  'swapped adds and targets trade as the strategy did': tradesAsMeant((script, evidence) =>
    swapsOf(evidence, script).some(({ late }) => late.closesShare !== null),
  ),

  'ENTER alerts with position fields trade as the strategy did': tradesAsMeant(({ format }) => format === 'enter'),

  'a strategy that ends flat leaves nothing, in whatever order its alerts came'(evidence, expect) {
    const { scripts, logged, witness } = evidence;
    for (const script of scripts) {
      const { instrument, format, finalPosition, alerts } = script;
      const [last, previous] = alerts.toReversed();
      if (format === 'universal' || !finalPosition.isZero() || last?.stampedAt === previous?.stampedAt) continue;
      if (!logged.some(({ alert }) => alert === last) || witness.enlargedByHand.has(instrument)) continue;
      if (instrument === SPOT && witness.coinLocks.size > 0) continue;
      const held = witness.position(instrument);
      expect(held.abs().lte(slackOf(script)), () => `${instrument} is ${held}`);
    }
  },
};
