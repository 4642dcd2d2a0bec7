import { Decimal, sum } from '../../../src/domain/decimal.js';
import { SPOT, UNITS } from '../bots.js';
import type { Check, Evidence, Placed } from '../evidence.js';
import { LONGEST_PUSH_DELAY_MS, SILENCE_MS } from '../stream.js';
import { isEntry } from '../witness.js';
import { AUDIT_MS, dueAfter } from './timing.js';

/** A limit entry lies up to 0.4% from the price, and the spread adds a tick. */
const PRICE_SLACK = '0.995';
const SPOT_DUST = '0.0005';

/** The entries that began an alert's position. The later slices of one were judged with it. */
function firstEntries({ placed }: Evidence): Placed[] {
  const entries = placed.filter(({ order }) => isEntry(order));
  return entries.filter((entry) => entries.find(({ alert }) => alert === entry.alert) === entry);
}

/** The least that `size` was worth at any price that the bridge could have seen. */
function leastWorth({ witness }: Evidence, { order, alert }: Placed, size: Decimal): Decimal {
  const { instId } = order.instrument;
  const { size: unit = 1, coins } = UNITS[instId] ?? {};
  const lowest = Decimal.min(...witness.pricesBetween(instId, alert?.stampedAt ?? 0, order.cTime));
  return size
    .div(unit)
    .times(coins ?? 0)
    .times(lowest)
    .times(PRICE_SLACK);
}

/** When the bridge decided on an order, on the true clock. */
function plannedAt({ events, mix, leases }: Evidence, { order }: Placed): number {
  if (leases) return leases.plannedAt.get(order.clOrdId) ?? order.cTime;
  const event = events.find(({ type, data }) => type === 'order_planned' && data.clientOrderId === order.clOrdId);
  return event ? Date.parse(event.at) - mix.hostClockOffsetMs : order.cTime;
}

/** How long a fill can stay unknown to a bridge that does all it should. */
function newsDelayMs({ mix }: Evidence): number {
  const hasSlowReplies = mix.requestFaultRate > 0 || mix.outages > 0;
  const streamMs = (mix.streamBreaks > 0 ? SILENCE_MS : 0) + (mix.pushDisorderRate > 0 ? LONGEST_PUSH_DELAY_MS : 0);
  return mix.latencyMs * 12 + 100 + mix.positionLagMs + mix.listLagMs + streamMs + (hasSlowReplies ? 10_000 : 0);
}

export const CONTROL_CHECKS: Record<string, Check> = {
  'no entry passes maxOrderNotional'(evidence, expect) {
    for (const entry of firstEntries(evidence)) {
      const limit = entry.script.bot.risk.maxOrderNotional;
      const size = sum(
        evidence.placed.flatMap(({ alert, order }) => (alert === entry.alert && isEntry(order) ? order.accFillSz : [])),
      );
      const worth = leastWorth(evidence, entry, Decimal.max(size, entry.order.sz));
      if (limit) expect(worth.lte(limit), () => `${entry.alert?.label} was worth ${worth}`);
    }
  },

  'no entry passes maxPositionNotional'(evidence, expect) {
    const { witness } = evidence;
    for (const entry of firstEntries(evidence)) {
      const { bot, instrument } = entry.script;
      const limit = bot.risk.maxPositionNotional;
      const exposure = witness.exposuresAtEntry.get(entry.order)?.get(instrument);
      if (!limit || !exposure || witness.enlargedByHand.has(instrument)) continue;
      const worth = leastWorth(evidence, entry, exposure.position.abs().plus(exposure.pending));
      expect(worth.lte(limit), () => `${entry.alert?.label} made the position worth ${worth}`);
    }
  },

  'no entry passes maxOpenPositions'(evidence, expect) {
    const { placed, witness } = evidence;
    /** No limit keeps an exit from taking the user's position over. */
    const isJustTakenOver = (id: string, at: number) =>
      witness
        .stretchesOf(id)
        .all.some(({ isTakenOver, openedAt }) => isTakenOver && openedAt < at && at <= dueAfter(evidence, openedAt));
    for (const { order, script, alert } of placed) {
      const { risk, instruments } = script.bot;
      const exposures = witness.exposuresAtEntry.get(order);
      const here = exposures?.get(script.instrument);
      if (!exposures || !here || risk.maxOpenPositions === null || instruments.length < 2) continue;
      const isAdd = here.position.abs().gt(SPOT_DUST) || here.pending.gt(order.sz);
      if (isAdd && (instruments as string[]).some((id) => witness.enlargedByHand.has(id))) continue;
      const held = [...exposures].filter(
        ([id, { position, pending }]) =>
          instruments.includes(id) &&
          (pending.gt(0) || (position.abs().gt(SPOT_DUST) && !isJustTakenOver(id, order.cTime))),
      );
      expect(held.length <= risk.maxOpenPositions, () => `${alert?.label} made it ${held.length}`);
    }
  },

  'no entry passes maxDailyLoss'(evidence, expect) {
    for (const entry of firstEntries(evidence)) {
      const { risk, instruments } = entry.script.bot;
      if (!risk.maxDailyLoss || instruments.includes(SPOT)) continue;
      const decidedAt = plannedAt(evidence, entry);
      const earnings = (instruments as string[]).flatMap((id) => evidence.witness.stretchesOf(id).earnings);
      // Of what it may not have heard of yet, the bridge is allowed to know the gains only.
      const known = earnings.filter(({ at, amount, order }) => {
        if (at > decidedAt) return false;
        const isOwnMarketOrder = order?.clOrdId && !order.px && order.instrument === entry.order.instrument;
        if (amount.gt(0) || isOwnMarketOrder) return true;
        const isBilled = !order || order.penalty.gt(0);
        return decidedAt > (isBilled ? dueAfter(evidence, at + AUDIT_MS) : at + newsDelayMs(evidence));
      });
      // A liquidation's gain is in its fill, but the penalty that was taken from it is only in a bill.
      const unbilled = known.flatMap(({ at, order }) =>
        order && decidedAt <= dueAfter(evidence, at + AUDIT_MS) ? order.penalty : [],
      );
      const loss = sum([...known.map(({ amount }) => amount), ...unbilled]).neg();
      expect(loss.lt(risk.maxDailyLoss), () => `${entry.alert?.label} was sent after a loss of ${loss}`);
    }
  },

  'a paused bot opens nothing'(evidence, expect) {
    const { commands, placed } = evidence;
    for (const [index, { bot, kind, confirmedAt }] of commands.entries()) {
      if (kind === 'resume' || confirmedAt === null) continue;
      const resumedAt = commands.slice(index).find((later) => later.bot === bot && later.kind === 'resume')?.givenAt;
      const entry = placed.find((each) => {
        const at = plannedAt(evidence, each);
        return isEntry(each.order) && each.script.bot.name === bot && at > confirmedAt && at < (resumedAt ?? Infinity);
      });
      expect(!entry, () => `${entry?.alert?.label} was sent`);
    }
  },

  'a flattened bot holds nothing'(evidence, expect) {
    const { commands, scripts, witness, account, placed } = evidence;
    for (const { bot, instrument } of scripts) {
      const last = commands.findLast(
        (each) => each.bot === bot.name && (each.kind === 'resume' || (each.kind === 'flatten' && each.confirmedAt)),
      );
      if (last?.kind !== 'flatten' || (instrument === SPOT && witness.coinLocks.size > 0)) continue;
      // A paused bot still exits, and an exit's fill takes the user's position over.
      const stretch = witness.stretchesOf(instrument).current();
      if (stretch?.isTakenOver && stretch.openedAt > last.givenAt && stretch.closedSize.gt(0)) continue;
      // Such an exit can also rest on the user's position, and takes nothing over until it fills.
      const exitsSince = placed.filter(
        (each) =>
          each.alert?.isLimit &&
          !isEntry(each.order) &&
          plannedAt(evidence, each) >= last.givenAt &&
          witness
            .stretchesOf(instrument)
            .heldIn(each.order.side === 'sell' ? 'long' : 'short')
            .gt(0),
      );
      const held = witness.position(instrument);
      const orders = account
        .openOrders(instrument)
        .filter(({ clOrdId }) => clOrdId && !exitsSince.some(({ order }) => order.clOrdId === clOrdId));
      expect(
        held.abs().lt(SPOT_DUST) && orders.length === 0,
        () => `${instrument} is ${held}, with ${orders.length} orders`,
      );
    }
  },
};
