import { type Decimal, decimal, sum, ZERO } from '../../../src/domain/decimal.js';
import { instrumentName } from '../../../src/domain/instrument.js';
import type { Instrument } from '../../stand-in/instruments.js';
import type { Algo } from '../../stand-in/records.js';
import { type Check, type Evidence, positionOf, profitOf, type Relisting } from '../evidence.js';
import { LEGS } from '../stop-witness.js';

const isNear = (shown: Decimal | string | null | undefined, truth: Decimal | string) =>
  decimal(shown ?? 0)
    .minus(truth)
    .abs()
    .lt('1e-8');

/** The messages with this code that the user has had since the relisting, and that name its instrument. */
function told({ events }: Evidence, { before, script }: Relisting, code: string): string[] {
  return events
    .slice(before.events.length)
    .flatMap(({ type, data, message }) => (type === 'problem' && data.code === code ? message : []))
    .filter((message) => message.includes(script.instrument));
}

function gainSince(evidence: Evidence, { before, script }: Relisting): Decimal {
  const of = [script.bot.name, instrumentName(script.instrument).settleCurrency] as const;
  return decimal(profitOf(evidence, ...of)).minus(profitOf(before, ...of));
}

function expectBooked(evidence: Evidence, relisting: Relisting, expect: Parameters<Check>[1]) {
  const { before, script, stretch, earned, closingGain } = relisting;
  const trades = evidence.trades.filter(({ id }) => !before.trades.some((each) => each.id === id));
  const [trade] = trades;
  const [size, profit] = [stretch.size.plus(stretch.closedSize), earned.plus(closingGain)];
  expect(
    trades.length === 1 && isNear(trade?.size, size) && isNear(trade?.profit, profit),
    () => `${script.instrument} closed ${size} for ${profit}, but shows ${JSON.stringify(trades)}`,
  );
  const gain = gainSince(evidence, relisting);
  expect(isNear(gain, closingGain), () => `the bot's profit moved by ${gain}, not ${closingGain}`);
  expect(!positionOf(evidence, script.instrument), () => `${script.instrument} is still shown as held`);
  return trade;
}

function expectStopsScaled({ account }: Evidence, relisting: Relisting, expect: Parameters<Check>[1]): void {
  const { script, stops, priceFactor, sizeFactor } = relisting;
  const instrument = account.parts.context.instruments.get(script.instrument) as Instrument;
  // The stop was on the old tick, and its successor is on the new one.
  const slack = decimal(instrument.tickSz).times(priceFactor.lt(1) ? 11 : 1);
  const isScaled = (now: string, was: string) =>
    now && was ? decimal(was).div(priceFactor).minus(now).abs().lte(slack) : now === was;
  for (const isTrailing of [false, true]) {
    const ofKind = (all: Algo[]) => all.filter(({ callbackRatio }) => Boolean(callbackRatio) === isTrailing);
    const [was, now] = [ofKind(stops), ofKind(account.parts.algos.register.open(instrument))];
    const [wanted, covered] = [was, now].map((all) => sum(all.map(({ sz }) => sz ?? ZERO))) as [Decimal, Decimal];
    expect(covered.eq(wanted.times(sizeFactor)), () => `stops cover ${covered}, not ${wanted.times(sizeFactor)}`);
    for (const stop of now) {
      expect(
        was.some((old) => LEGS.every((leg) => isScaled(stop[leg], old[leg]))),
        () => `a stop is at ${LEGS.map((leg) => stop[leg])}, and was at ${LEGS.map((leg) => was[0]?.[leg])}`,
      );
      if (was.every(({ extreme }) => extreme)) expect(stop.extreme !== null, () => 'the trailing stop is inactive');
    }
  }
}

export const RELISTING_CHECKS: Record<string, Check> = {
  'a delisted position is booked, and the user is told'(evidence, expect) {
    const { relisting } = evidence;
    if (!relisting?.kind.startsWith('delisting')) return;
    const trade = expectBooked(evidence, relisting, expect);
    expect(trade?.closedBy === 'delivery', () => `it was closed by ${trade?.closedBy}`);
    expect(told(evidence, relisting, 'delisted').length > 0, () => 'nothing was said');
  },

  'a renamed position is booked, reported with its new name, and left alone'(evidence, expect) {
    const { relisting, statuses, account } = evidence;
    if (!relisting?.newName) return;
    const { newName } = relisting;
    expectBooked(evidence, relisting, expect);
    const messages = told(evidence, relisting, 'position_changed');
    expect(
      messages.some((message) => message.includes(newName)),
      () => `the user was told [${messages}]`,
    );
    const problems = statuses.flatMap((status) => status?.accounts[0]?.problems ?? []);
    expect(
      problems.some(({ code }) => code === 'position_changed'),
      () => 'no problem stands',
    );
    expect(account.orders(newName).length + account.algos(newName).length === 0, () => `${newName} has orders`);
  },

  'a rescaled position keeps its worth, profit and stops, and the user is told'(evidence, expect) {
    const { relisting } = evidence;
    if (relisting?.kind !== 'rescale') return;
    const { script, before, stretch, priceFactor, sizeFactor } = relisting;
    const shown = positionOf(evidence, script.instrument);
    const [size, entryPrice] = [stretch.size.times(sizeFactor), stretch.entryPrice.div(priceFactor)];
    expect(
      isNear(shown?.size, size) && isNear(shown?.entryPrice, entryPrice),
      () => `${script.instrument} is ${size} at ${entryPrice}, but shown as ${shown?.size} at ${shown?.entryPrice}`,
    );
    const gain = gainSince(evidence, relisting);
    expect(isNear(gain, ZERO) && evidence.trades.length === before.trades.length, () => `it booked ${gain}`);
    expectStopsScaled(evidence, relisting, expect);
    expect(told(evidence, relisting, 'position_changed').length > 0, () => 'nothing was said');
  },
};
