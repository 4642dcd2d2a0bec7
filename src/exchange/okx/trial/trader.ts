import type { Decimal } from '../../../domain/decimal.js';
import type { Exchange, OrderReport, Placement, StopReport } from '../../../domain/exchange.js';
import { type Failure, failed, succeeded } from '../../../domain/market.js';
import type { Redact } from '../../../domain/redaction.js';
import { firstRow, type Row } from '../fields.js';
import { outcomeOf } from '../reply.js';
import type { Rest } from '../rest.js';
import { exchangeIdOf, isFinal, type Journal, type SentOrder, type SentStop } from './journal.js';
import { LOST_REQUEST_WATCH_MS, type OrderPlan, type Sender, type StopPlan, ticketOf } from './sender.js';
import type { Subject } from './subject.js';
import { duration, EndOfTest, harmful, need, SAME_REQUEST, unfinished, untested } from './verdict.js';
import type { Allowances, Seen, Waiting } from './waiting.js';

const MAX_ATTEMPTS = 3;

export type Clear = Exclude<Placement, { kind: 'unknown' }>;

/** The steps that tests are made of. A step that cannot be taken ends the test, and says why. */
export interface Trader {
  /** OKX's clear answer, which may be a refusal. */
  tryOrder(subject: Subject, plan: OrderPlan): Promise<SentOrder & { placement: Clear }>;
  /** In one request. */
  tryOrders(subject: Subject, plans: readonly OrderPlan[]): Promise<Clear[]>;
  tryStop(subject: Subject, plan: StopPlan): Promise<SentStop & { placement: Clear }>;
  order(subject: Subject, plan: OrderPlan): Promise<SentOrder>;
  stop(subject: Subject, plan: StopPlan): Promise<SentStop>;
  /** An order that has filled in full. */
  fill(subject: Subject, plan: OrderPlan): Promise<OrderReport>;
  /** Null where the order, or the stop, is not as `isReady` wants it in time. */
  watchOrder(order: SentOrder, isReady?: (report: OrderReport) => boolean): Promise<Seen<OrderReport> | null>;
  watchStop(stop: SentStop, isReady?: (report: StopReport) => boolean): Promise<Seen<StopReport> | null>;
  finalReport(order: SentOrder): Promise<OrderReport>;
  cancelOrder(order: SentOrder): Promise<Failure | null>;
  resizeOrder(order: SentOrder, size: Decimal): Promise<void>;
  repriceOrder(order: SentOrder, price: Decimal): Promise<Failure | null>;
  /** A stop that an order carried has its `exchangeOrderId` only from a report. */
  cancelStop(stop: SentStop, exchangeOrderId?: string): Promise<void>;
  amendStop(stop: SentStop, plan: StopPlan): Promise<Clear>;
  /** In cross margin. Clean-up puts `before` back. */
  setLeverage(subject: Subject, before: Decimal, leverage: Decimal): Promise<Failure | null>;
}

interface Dependencies {
  exchange: Exchange;
  rest: Rest;
  sender: Sender;
  journal: Journal;
  waiting: Waiting;
  allowances: Allowances;
  redact: Redact;
}

function clear(placement: Placement): Clear {
  if (placement.kind === 'unknown') throw new EndOfTest(unfinished(`no clear answer: ${placement.reason.message}`));
  return placement;
}

export function requireTaken(placement: Clear): void {
  if (placement.kind === 'accepted') return;
  const { remedy, reason } = placement;
  if (remedy === 'reread_balance') throw new EndOfTest(untested(reason.message));
  throw new EndOfTest(remedy === 'retry' ? unfinished(reason.message) : harmful(reason.message, SAME_REQUEST));
}

function requireDone(failure: Failure | null): void {
  need(failure ? failed(failure) : succeeded(null));
}

export function createTrader(dependencies: Dependencies): Trader {
  const { exchange, rest, sender, journal, waiting, allowances, redact } = dependencies;
  const { now } = exchange.market;

  /** A refusal that passes by itself is no answer to a test, unless the test set out to get it. */
  async function attempt<T extends { placement: Placement }>(
    send: () => Promise<T>,
    mayRepeat: boolean,
  ): Promise<T & { placement: Clear }> {
    for (let count = 1; ; count += 1) {
      waiting.stopIfAsked();
      const sent = await send();
      const placement = clear(sent.placement);
      if (!mayRepeat || placement.kind === 'accepted' || placement.remedy !== 'retry') {
        return Object.assign(sent, { placement });
      }
      if (count === MAX_ATTEMPTS) throw new EndOfTest(unfinished(placement.reason.message));
      await waiting.pause();
    }
  }

  const tryOrder: Trader['tryOrder'] = (subject, plan) =>
    attempt(() => sender.order(subject, plan), plan.unusual?.deadline === undefined);
  const tryStop: Trader['tryStop'] = (subject, plan) => attempt(() => sender.stop(subject, plan), true);

  async function order(subject: Subject, plan: OrderPlan): Promise<SentOrder> {
    const sent = await tryOrder(subject, plan);
    requireTaken(sent.placement);
    return sent;
  }

  const watchOrder: Trader['watchOrder'] = (sent, isReady = (): boolean => true) =>
    waiting.until(allowances.readingMs, async () => {
      const key = { exchangeOrderId: exchangeIdOf(sent) ?? '' };
      const report = need(await exchange.findOrder(sent.subject.instrument.id, key));
      if (report && isFinal(report)) sent.ended = [report];
      return report && isReady(report) && report;
    });

  async function finalReport(sent: SentOrder): Promise<OrderReport> {
    const seen = await watchOrder(sent, isFinal);
    if (seen) return seen.value;
    throw new EndOfTest(unfinished(`the test's order had not ended after ${duration(allowances.readingMs)}`));
  }

  return {
    tryOrder,
    async tryOrders(subject: Subject, plans: readonly OrderPlan[]): Promise<Clear[]> {
      waiting.stopIfAsked();
      // The adapter makes a batch of the orders that it is handed in one tick.
      const answers = (await Promise.all(plans.map((plan) => sender.order(subject, plan)))).map((it) =>
        clear(it.placement),
      );
      for (const answer of answers) if (answer.kind === 'refused' && answer.remedy === 'retry') requireTaken(answer);
      return answers;
    },
    tryStop,
    order,
    watchOrder,
    finalReport,
    async stop(subject: Subject, plan: StopPlan): Promise<SentStop> {
      const sent = await tryStop(subject, plan);
      requireTaken(sent.placement);
      return sent;
    },
    async fill(subject: Subject, plan: OrderPlan): Promise<OrderReport> {
      const report = await finalReport(await order(subject, plan));
      if (report.filledSize.eq(plan.size)) return report;
      throw new EndOfTest(untested(`the demo's order book for ${subject.instrument.id} did not fill the test's order`));
    },
    watchStop: (sent, isReady = (): boolean => true): Promise<Seen<StopReport> | null> =>
      waiting.until(allowances.readingMs, async () => {
        const report = need(await exchange.findStop(sent.subject.instrument.id, sent.clientOrderId));
        return report && isReady(report) && report;
      }),
    cancelOrder: ({ subject, clientOrderId }: SentOrder): Promise<Failure | null> =>
      exchange.cancelOrder(subject.instrument.id, clientOrderId),
    async resizeOrder({ subject, clientOrderId }: SentOrder, size: Decimal): Promise<void> {
      requireDone(await exchange.amendOrder({ ...ticketOf(subject, size), clientOrderId }));
    },
    async repriceOrder({ subject, clientOrderId }: SentOrder, price: Decimal): Promise<Failure | null> {
      const body: Row = { instId: subject.instrument.id, clOrdId: clientOrderId, newPx: price.toFixed() };
      const taken = outcomeOf(await rest.call('privatePostTradeAmendOrder', body), firstRow, redact);
      return taken.ok ? null : taken.failure;
    },
    async cancelStop(sent: SentStop, exchangeOrderId: string = exchangeIdOf(sent) ?? ''): Promise<void> {
      requireDone(await exchange.cancelStop(sent.subject.instrument.id, { exchangeOrderId }));
    },
    async amendStop({ subject, clientOrderId, marginMode, side }: SentStop, plan: StopPlan): Promise<Clear> {
      const request = { ...ticketOf(subject, plan.size), clientOrderId, marginMode, side, trigger: plan.trigger };
      return (await attempt(async () => ({ placement: await exchange.amendStop(request) }), true)).placement;
    },
    async setLeverage(subject: Subject, before: Decimal, leverage: Decimal): Promise<Failure | null> {
      waiting.stopIfAsked();
      const earlier = [...journal.leverages].find((each) => each.subject === subject);
      const change = earlier ?? { subject, before, mayChangeUntil: 0 };
      journal.leverages.add(change);
      const set = await exchange.setLeverage(subject.instrument.id, 'cross', leverage);
      if (set.ok) return null;
      if (set.failure.kind === 'refused') return set.failure;
      change.mayChangeUntil = now() + LOST_REQUEST_WATCH_MS;
      throw new EndOfTest(unfinished(set.failure.message));
    },
  };
}
