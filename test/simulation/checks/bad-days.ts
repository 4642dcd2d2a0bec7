import { PASSING_REFUSALS } from '../../stand-in/troubles.js';
import { GARBLING, REFUSING } from '../bad-spells.js';
import { SPOT } from '../bots.js';
import type { Check, Evidence } from '../evidence.js';
import type { Alert, Script } from '../script.js';
import { isEntry } from '../witness.js';
import { cameInOrder, hasFreeRein } from './alerts.js';
import { afterQuiet, raceMs, seconds, without } from './timing.js';

const PROMISED_MS = 5000;

/** Whether the alert was inside its maxLag by any clock that the bridge could have gone by. */
function cameInTime({ mix, witness }: Evidence, alert: Alert): boolean {
  const aheadMs = Math.max(0, ...(mix.cluster?.clockOffsetsMs ?? [0]).map((each) => each + mix.hostClockOffsetMs));
  const mismeasuredMs = mix.requestFaultRate > 0 || mix.sleeps > 0 || mix.cluster ? 3000 : mix.latencyMs;
  return (witness.acknowledgedAt.get(alert) ?? Infinity) + aheadMs + mismeasuredMs < alert.freshUntil;
}

/** The closes at market that came in time, and in their place among their script's alerts. */
function fullCloses(evidence: Evidence): { script: Script; alert: Alert; at: number }[] {
  const { scripts, logged, witness } = evidence;
  return scripts.flatMap((script) => {
    const { instrument, alerts } = script;
    if (witness.enlargedByHand.has(instrument) || (instrument === SPOT && witness.coinLocks.size > 0)) return [];
    const places = logged.map(({ alert }) => alerts.indexOf(alert)).filter((place) => place >= 0);
    return places.flatMap((place, index) => {
      const alert = alerts[place] as Alert;
      const isInPlace = places.every((other, otherIndex) => other < place === otherIndex < index);
      const applies = alert.flattens && !alert.isLimit && isInPlace && cameInTime(evidence, alert);
      return applies ? { script, alert, at: witness.acknowledgedAt.get(alert) as number } : [];
    });
  });
}

export const BAD_DAY_CHECKS: Record<string, Check> = {
  'a full close that came in time ends the position'(evidence, expect) {
    for (const { script, alert } of fullCloses(evidence)) {
      const earlier = script.alerts.slice(0, script.alerts.indexOf(alert));
      const { earnings } = evidence.witness.stretchesOf(script.instrument);
      for (const { order, alert: cause } of evidence.placed) {
        if (!cause || !earlier.includes(cause) || !isEntry(order)) continue;
        const stretch = earnings.findLast((each) => each.order === order)?.stretch;
        if (stretch?.direction !== alert.flattens) continue;
        expect(stretch?.end !== null, () => `${alert.label} left open what ${cause.label} had opened`);
      }
    }
  },

  'a full close waits at most 5 s behind an entry that keeps failing'(evidence, expect) {
    const { witness, mix } = evidence;
    for (const { script, alert, at } of fullCloses(evidence)) {
      const stretch = alert.flattens && witness.stretchesOf(script.instrument).latest(alert.flattens, at);
      const requests = witness.orderRequests.filter(({ instrument }) => instrument === script.instrument);
      const isBehindEntry = requests.some(
        (request) => !request.closes && request.code in PASSING_REFUSALS && Math.abs(request.at - at) < PROMISED_MS,
      );
      if (!stretch || !isBehindEntry || (stretch.end && stretch.end.at <= at)) continue;
      const heldBackMs =
        script.format === 'universal' || cameInOrder(evidence, script) ? 0 : script.bot.reorderWindowMs;
      const spanMs = PROMISED_MS + raceMs(evidence) + heldBackMs + mix.positionLagMs;
      const dueAt = afterQuiet(without(evidence, REFUSING), at, spanMs);
      const sentAt = requests.find((request) => request.closes && request.at >= at)?.at;
      expect(
        Math.min(sentAt ?? Infinity, stretch.end?.at ?? Infinity) <= dueAt,
        () => `${alert.label} came at ${seconds(at)}, and nothing was sent by ${seconds(dueAt)}`,
      );
    }
  },

  'a fired stop that was refused or cut short is finished within 5 s, and the user is told'(evidence, expect) {
    const { scripts, witness, events, placed, mix } = evidence;
    for (const { instrument } of scripts) {
      for (const { algo, stretch } of witness.stops.on(instrument)) {
        const hasFailed = algo.state === 'order_failed' || algo.order?.state === 'canceled';
        const firedAt = Number(algo.triggerTime);
        if (!stretch || !hasFailed || algo.actualSide === 'tp' || (stretch.end && stretch.end.at <= firedAt)) continue;
        if (instrument === SPOT && witness.coinLocks.size + witness.coinsTaken.length > 0) continue;
        const lagMs = instrument === SPOT ? (mix.badDay?.freeLagMs ?? 0) : 0;
        const dueAt = afterQuiet(evidence, firedAt, PROMISED_MS + raceMs(evidence) + lagMs);
        expect(
          stretch.end !== null && (stretch.end.at <= dueAt || witness.enlargedByHand.has(instrument)),
          () => `${instrument}: it fired at ${seconds(firedAt)}, and the position was open at ${seconds(dueAt)}`,
        );
        const purpose = placed.find(({ order }) => order === stretch.end?.order)?.stored?.purpose;
        if (purpose !== 'stop_loss' && purpose !== 'trailing_stop') continue;
        expect(
          events.some(({ data }) => data.code === 'stop_failed' && data.instrument === instrument),
          () => `${instrument}: nothing was said of the stop at ${seconds(firedAt)}`,
        );
      }
    }
  },

  'coins are never written off without a fill or a bill'({ mix, witness, events }, expect) {
    if (!(mix.badDay?.wrongBalances || mix.badDay?.freeLagMs) || witness.coinsTaken.length > 0) return;
    const writeOff = events.find(({ type, data }) => type === 'position_adjusted' && data.instrument === SPOT);
    expect(!writeOff, () => String(writeOff?.message));
  },

  'other instruments trade on while rows are garbled'(evidence, expect) {
    const { scripts, witness, placed, mix } = evidence;
    for (const script of witness.garblings.length > 0 ? scripts : []) {
      if (witness.garblings.some(({ instrument }) => instrument === script.instrument)) continue;
      if (!cameInOrder(evidence, script) || !hasFreeRein(evidence, script)) continue;
      if (script.instrument === SPOT && mix.badDay?.freeLagMs) continue;
      for (const alert of script.alerts) {
        const at = witness.acknowledgedAt.get(alert) ?? 0;
        const order = placed.find((each) => each.alert === alert)?.order;
        if (!order || !witness.garblings.some(({ from, to }) => from <= at && at < to)) continue;
        const spanMs = PROMISED_MS + raceMs(evidence) + mix.positionLagMs + mix.listLagMs;
        const dueAt = afterQuiet(without(evidence, GARBLING), at, spanMs);
        expect(
          order.cTime <= dueAt,
          () => `${alert.label} came at ${seconds(at)}, and left at ${seconds(order.cTime)}`,
        );
      }
    }
  },
};
