import { Decimal, percentOf, roundUp } from '../../../../domain/decimal.js';
import type { OrderReport, StopReport } from '../../../../domain/exchange.js';
import { optionalText } from '../../fields.js';
import { exchangeIdOf, isFinal, type SentStop } from '../journal.js';
import type { Subject } from '../subject.js';
import type { Clear } from '../trader.js';
import type { Trial } from '../trial.js';
import { confirmed, duration, EndOfTest, harmful, harmless, need, untested, type Verdict } from '../verdict.js';

/** A price that moves fast passes the nearest triggers before OKX has them, so wider ones follow. */
const GAP_PERCENTS = ['0.002', '0.01', '0.05'];
const FIRING_MS = 30_000;
/** A market that has not moved once since the trial began, this long ago, is not waited for. */
const STANDSTILL_MS = 8000;
const LEAST_WAIT_MS = 1000;

export type CloseStop = SentStop & { placement: Clear };

function gapOf({ instrument: { tickSize } }: Subject, price: Decimal, percent: string): Decimal {
  return Decimal.max(tickSize, roundUp(percentOf(price, percent), tickSize));
}

/** A stop-loss and a take-profit so close that the price reaches one whichever way it goes. */
export async function placeCloseBracket(trial: Trial, subject: Subject, size: Decimal): Promise<CloseStop> {
  for (const percent of GAP_PERCENTS) {
    const { last } = await trial.quote(subject);
    const gap = gapOf(subject, last, percent);
    const prices = { stopLossPrice: last.minus(gap).toFixed(), takeProfitPrice: last.plus(gap).toFixed() };
    const stop = await trial.trader.tryStop(subject, { size, trigger: { kind: 'bracket', ...prices } });
    if (stop.placement.kind === 'accepted' || stop.placement.remedy !== 'reread_price') return stop;
  }
  throw new EndOfTest(untested('the price moved too fast for a stop to be placed close to it'));
}

export function placeCloseTrailing(trial: Trial, subject: Subject, size: Decimal): Promise<CloseStop> {
  const trailBy = gapOf(subject, subject.firstQuote.last, '0.002').toFixed();
  return trial.trader.tryStop(subject, {
    size,
    trigger: { kind: 'trailing', percent: '1', activationPrice: null },
    trailBy,
  });
}

/** The stop once it no longer rests. Ends the test if the price does not reach it. */
export async function untilFired(trial: Trial, { subject, clientOrderId }: SentStop): Promise<StopReport> {
  const { exchange, waiting } = trial;
  const { instrument, firstQuote, chosenAt } = subject;
  const mayGiveUpAt = Math.max(chosenAt + STANDSTILL_MS, exchange.market.now() + LEAST_WAIT_MS);
  let hasMoved = false;
  const seen = await waiting.until(FIRING_MS, async () => {
    const report = need(await exchange.findStop(instrument.id, clientOrderId));
    if (report && report.state !== 'live') return report;
    const quote = await trial.quote(subject);
    hasMoved ||= (['bid', 'ask', 'last'] as const).some((name) => !quote[name].eq(firstQuote[name]));
    if (hasMoved || exchange.market.now() < mayGiveUpAt) return null;
    throw new EndOfTest(untested(`the demo's price of ${instrument.id} is standing still: try again later`));
  });
  if (seen) return seen.value;
  throw new EndOfTest(
    untested(`the price of ${instrument.id} did not reach it in ${duration(FIRING_MS)}: try again later`),
  );
}

/** The order that a fired stop placed. Where the stop does not name it, it is the one sale that the trial did not send. */
export async function orderOf(trial: Trial, stop: SentStop): Promise<{ order: OrderReport; isNamed: boolean } | null> {
  const { exchange, journal, waiting, allowances } = trial;
  const { id } = stop.subject.instrument;
  const isStrangers = (orderId: string): boolean =>
    !journal.orders.some((sent) => exchangeIdOf(sent) === orderId) &&
    !journal.stops.some(({ ended }) => ended?.some((report) => report.exchangeOrderId === orderId));
  const seen = await waiting.until(allowances.readingMs, async () => {
    const named = need(await exchange.findStop(id, stop.clientOrderId))?.orderIds[0];
    const fills = named ? [] : need(await exchange.fills(stop.subject.chosenAt, id));
    const exchangeOrderId =
      named ?? fills.findLast((fill) => fill.instrument === id && isStrangers(fill.exchangeOrderId))?.exchangeOrderId;
    const order = exchangeOrderId ? need(await exchange.findOrder(id, { exchangeOrderId })) : null;
    return order && isFinal(order) && { order, isNamed: named !== undefined };
  });
  if (!seen) return null;
  stop.ended = seen.value.isNamed ? stop.ended : [seen.value.order];
  return seen.value;
}

/** Whether the bridge could tell that a fill was this stop's. `meaning` is for where it could not. */
export async function testTracing(trial: Trial, stop: SentStop, meaning: string): Promise<Verdict> {
  const fired = await untilFired(trial, stop);
  if (fired.state !== 'triggered') {
    const seen = fired.state === 'failed' ? 'it fired, and OKX refused its order' : 'OKX canceled it';
    return harmful(seen, 'Such a stop would protect a position only while the bridge is running');
  }
  const found = await orderOf(trial, stop);
  if (!found) return harmful('it fired, but no order of it could be found', meaning);
  const { order, isNamed } = found;
  const params = { instId: order.instrument, ordId: order.exchangeOrderId };
  const source = need(
    await trial.rest.read('privateGetTradeOrder', params, (rows) => rows.map((row) => optionalText(row, 'source'))),
  );
  const ids = [order.stopId === stop.clientOrderId, order.stopExchangeId === fired.exchangeOrderId].filter(
    Boolean,
  ).length;
  const seen = `${['neither of', 'one of', 'both of'][ids]} the stop's ids, under source ${source[0] ?? 'none'}`;
  if (ids > 0) return confirmed(`it has ${seen}`);
  return isNamed
    ? harmless(`it has ${seen}`, 'the stop names its order')
    : harmful(`it has ${seen}, and the stop does not name it`, meaning);
}
