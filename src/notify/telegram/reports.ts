import type {
  AccountStatus,
  BotStatus,
  InstanceStatus,
  PositionView,
  RestingOrderView,
  StopView,
} from '../../domain/bridge.js';
import { sum } from '../../domain/decimal.js';
import { counted, money, price, rounded, signedMoney } from '../../domain/figures.js';
import { PURPOSES } from '../../domain/order-words.js';
import type { Answer } from './answer.js';
import { holdingText, liveFirst, marked, openProfitText, orderText, otherPositionLine, totalBlocks } from './lines.js';

/** How things stand for the bots that were asked about. */
export interface Standing {
  accounts: AccountStatus[];
  bots: BotStatus[];
  instances: InstanceStatus[];
  positions: PositionView[];
  orders: RestingOrderView[];
}

/** `unread` is why the positions could not be read, for when the status is needed most. */
export function statusAnswer(standing: Standing, unread: string | null = null): Answer {
  const { accounts, bots, instances, positions, orders } = standing;
  const problems = [
    ...liveFirst(accounts).flatMap(problemLines),
    ...instances.filter(({ sameSettings }) => !sameSettings).map(settingsLine),
    ...(unread ? [`⚠️ The positions cannot be read just now: ${unread}`] : []),
  ];
  const blocked = bots.filter((bot) => bot.blocked).length;
  const calm = blocked > 0 ? `⏸ ${counted(blocked, 'bot')} of ${bots.length} will not enter now.` : '✅ No problems.';
  const held = positions.length > 0 ? totalBlocks(positions) : [unread ? [] : ['No position is open.']];
  const botBlocks = liveFirst(bots).map((bot) => {
    const count = positions.filter((position) => position.bot === bot.name).length;
    const resting = orders.filter((order) => order.bot === bot.name).length;
    const holding = [
      count > 0 ? counted(count, 'position') : 'no position',
      resting > 0 && counted(resting, 'resting order'),
    ];
    const isReady = accounts.some(({ name, ready }) => name === bot.account && ready);
    return [
      `${marked(bot.mode, bot.name)}: ${stateOf(bot, isReady)}${unread ? '' : `, ${holding.filter(Boolean).join(', ')}`}`,
      ...(bot.blocked ? [`Why: ${bot.blocked.message}`] : []),
      ...bot.profits.map(({ today, currency }) => `Realised today ${signedMoney(today, currency)}`),
      ...potLines(bot),
    ];
  });
  return {
    blocks: [problems.length > 0 ? problems : [calm], ...held, ...botBlocks],
    overflowAdvice: 'For one bot, send /status and its name.',
  };
}

function stateOf({ paused, blocked, closing }: BotStatus, isReady: boolean): string {
  const state = paused ? 'paused' : !isReady ? 'cannot trade' : blocked ? 'not entering' : 'trading';
  return closing.length > 0 ? `${state}, still closing` : state;
}

function problemLines({ name, mode, problem, problems }: AccountStatus): string[] {
  const account = `account ${name}`;
  const isListed = problem === null || problems.some(({ message }) => problem.includes(message));
  return [
    ...(isListed ? [] : [`⚠️ ${marked(mode, account)}: ${problem}`]),
    ...problems.map(({ bot, instrument, message }) => {
      const where = instrument && !message.includes(instrument) ? ` · ${instrument}` : '';
      return `⚠️ ${marked(mode, bot ?? account)}${where}: ${message}`;
    }),
  ];
}

function settingsLine({ host }: InstanceStatus): string {
  return `⚠️ The instance on ${host} has different settings, so what an alert does depends on which instance gets it. Give them all the same, and restart them.`;
}

function potLines({ pot, potCurrency }: BotStatus): string[] {
  return pot !== null && potCurrency !== null ? [`Pot left ${money(pot, potCurrency)}`] : [];
}

export function positionsAnswer({ bots, positions, orders }: Standing): Answer {
  const resting = liveFirst(orders).map((order) => `${marked(order.mode, order.bot)} · ${orderText(order)}`);
  return {
    blocks: [
      ...(positions.length === 0 ? [['No position is open.']] : positions.length > 1 ? totalBlocks(positions) : []),
      ...liveFirst(positions).map(positionBlock),
      resting.length > 0 ? ['Resting orders:', ...resting] : [],
      bots.flatMap(({ name, otherPositions }) => otherPositions.map((other) => otherPositionLine(name, other))),
    ],
    overflowAdvice: 'For one bot, send /positions and its name.',
  };
}

function positionBlock(position: PositionView): string[] {
  const { lastPrice, leverage, liquidationPrice, profitAtStop, currency } = position;
  const margin = [
    leverage !== null && `Leverage ${rounded(leverage, 2)}x`,
    liquidationPrice !== null && `Liquidation at ${price(liquidationPrice)}`,
  ].filter(Boolean);
  return [
    marked(position.mode, position.bot),
    holdingText(position),
    `Entry ${price(position.entryPrice)}${lastPrice === null ? '' : `, now ${price(lastPrice)}`}`,
    openProfitText(position),
    ...position.stops.map(stopLine),
    profitAtStop === null ? '⚠️ No stop-loss' : `At the stops ${signedMoney(profitAtStop, currency)}`,
    ...(margin.length > 0 ? [margin.join(' · ')] : []),
  ];
}

function stopLine({ purpose, triggerPrice, distancePercent, trailingPercent }: StopView): string {
  const name = `${PURPOSES[purpose]}${trailingPercent === null ? '' : ` of ${rounded(trailingPercent, 2)}%`}`;
  if (triggerPrice === null) return `${name}, not trailing yet`;
  return `${name} at ${price(triggerPrice)}${distancePercent === null ? '' : `, ${rounded(distancePercent, 2)}% away`}`;
}

export function profitAnswer({ bots, positions }: Standing): Answer {
  const sorted = liveFirst(bots);
  const totals = [...new Set(sorted.map(({ mode }) => mode))].flatMap((mode) => {
    const alike = sorted.filter((bot) => bot.mode === mode);
    return alike.length > 1 ? [[marked(mode, `all ${alike.length} bots`), ...profitLines(alike, positions)]] : [];
  });
  return {
    blocks: [
      ['Realised is after fees and funding, and today is since 00:00 UTC. Open profit is before closing fees.'],
      ...totals,
      ...sorted.map((bot) => [marked(bot.mode, bot.name), ...profitLines([bot], positions), ...potLines(bot)]),
    ],
    overflowAdvice: 'For one bot, send /profit and its name.',
  };
}

/** For bots of one mode. */
function profitLines(bots: readonly BotStatus[], allPositions: readonly PositionView[]): string[] {
  const profits = bots.flatMap((bot) => bot.profits);
  const positions = allPositions.filter(({ bot, mode }) =>
    bots.some((each) => each.name === bot && each.mode === mode),
  );
  const open = positions.flatMap(({ currency, openProfit }) =>
    openProfit === null ? [] : { currency, amount: openProfit },
  );
  const unpriced = positions.length - open.length;
  const lines = [
    ...figureLine(
      'Realised profit',
      profits.map(({ currency, total }) => ({ currency, amount: total })),
    ),
    ...figureLine(
      'Realised today',
      profits.map(({ currency, today }) => ({ currency, amount: today })),
    ),
    ...figureLine('Open profit', open),
    ...(unpriced > 0 ? [`⚠️ Open profit leaves out ${counted(unpriced, 'position')} with no price`] : []),
  ];
  return lines.length > 0 ? lines : ['No trade yet'];
}

function figureLine(label: string, amounts: readonly { currency: string; amount: string }[]): string[] {
  const figures = [...new Set(amounts.map(({ currency }) => currency))].map((currency) =>
    signedMoney(sum(amounts.flatMap((each) => (each.currency === currency ? each.amount : []))), currency),
  );
  return figures.length > 0 ? [`${label} ${figures.join(' and ')}`] : [];
}
