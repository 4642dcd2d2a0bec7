import type { AccountFigures, AccountReport, BotStatus, OtherPosition } from '../../domain/bridge.js';
import { type DecimalText, decimal, stored } from '../../domain/decimal.js';
import type { Flatten } from '../../domain/flatten.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import type { Order } from '../../domain/order.js';
import { isOwnedBy } from '../../domain/owner.js';
import type { PositionRecord, PositionState, StoredPosition } from '../../domain/position-record.js';
import type { Bot } from '../../domain/settings.js';
import { botBlock } from '../../planning/controls/bot-block.js';
import { otherInstrumentsOf } from '../../planning/sizing/funds.js';
import { money } from '../../position/arithmetic.js';
import { recordedPosition } from '../../position/explain.js';
import { currencyOf, stateOf, unitsKnown } from '../../position/record.js';
import { profitsOf } from '../../position/totals.js';
import { reportedFigures } from './position-view.js';

/** All that a bot's status is worked out from. The lists may hold other bots' too. */
export interface BotGround {
  paused: boolean;
  positions: readonly StoredPosition[];
  orders: readonly Order[];
  flattens: readonly Flatten[];
  account: AccountReport | undefined;
  market: Pick<Market, 'now' | 'knownInstrument'>;
}

interface FoldedRecord {
  record: PositionRecord;
  state: PositionState;
}

export function otherPositionsOf(name: string, account: AccountReport | undefined): OtherPosition[] {
  return (account?.otherPositions ?? []).flatMap(({ bot, ...position }) => (bot === name ? position : []));
}

export function botStatus(bot: Bot, ground: BotGround): BotStatus {
  const { name, account, instruments, investment } = bot;
  const { paused, market } = ground;
  const now = market.now();
  const records = ground.positions
    .filter(({ record }) => isOwnedBy(record, bot))
    .map((each) => ({ record: each.record, state: stateOf(each) }));
  // A bot with a pot, or a limit on the day's loss, settles all its instruments in one currency.
  const first = instrumentName((Array.isArray(instruments) && instruments[0]) || 'BTC-USDT-SWAP');
  const counted = records.filter(
    ({ record }) => instrumentName(record.instrument).settleCurrency === first.settleCurrency,
  );
  const { today } = profitsOf(
    counted.map(({ state }) => state.totals),
    now,
  );
  const blockIf = (isPaused: boolean): BotStatus['blocked'] => {
    const block = botBlock(bot, { isPaused, name: first, dayProfit: today, now });
    return block && { ...block, until: block.until === null ? null : new Date(block.until).toISOString() };
  };
  const blockedAfterResume = blockIf(false);
  const pot = potLeft(bot, counted, ground, ground.account?.figures);
  return {
    name,
    account: account.name,
    paused,
    mode: account.mode,
    instruments,
    investment: investment.toString(),
    profits: realisedProfits(records, now),
    otherPositions: otherPositionsOf(name, ground.account),
    blocked: paused ? blockIf(true) : blockedAfterResume,
    blockedAfterResume,
    pot,
    potCurrency: pot === null ? null : first.settleCurrency,
    closing: ground.flattens
      .filter((flatten) => isOwnedBy(flatten, bot))
      .map(({ id, instrument = null, requestedAt, results }) => ({
        id,
        instrument,
        requestedAt: new Date(requestedAt).toISOString(),
        results,
      })),
  };
}

function realisedProfits(records: readonly FoldedRecord[], now: number): BotStatus['profits'] {
  const booked = records
    .map(({ record, state }) => ({ currency: currencyOf(state, instrumentName(record.instrument)), ...state.totals }))
    .filter(({ day }) => day !== null);
  return [...new Set(booked.map(({ currency }) => currency))].map((currency) => {
    const { total, today } = profitsOf(
      booked.filter((each) => each.currency === currency),
      now,
    );
    return { currency, total: stored(total), today: stored(today) };
  });
}

/** What an entry on an instrument with nothing open would find in the pot. */
function potLeft(
  bot: Bot,
  records: readonly FoldedRecord[],
  { orders, market }: Pick<BotGround, 'orders' | 'market'>,
  figures: AccountFigures | undefined,
): DecimalText | null {
  if (bot.investment === 'account') return null;
  const own = orders.filter((order) => isOwnedBy(order, bot));
  const commitments = records.map(({ record, state }) => {
    const held = recordedPosition(state);
    const leverage = held && reportedFigures(figures, record, held.side)?.leverage;
    // The record knows the contract's size even after a start at which OKX cannot be reached.
    const { kind, contract } = unitsKnown(record, market.knownInstrument(record.instrument));
    return {
      instrument: contract && { kind, contractValue: decimal(contract.value) },
      position: held && { ...held, leverage: leverage ? decimal(leverage) : null },
      orders: own.filter(({ instrument }) => instrument === record.instrument),
    };
  });
  const totals = records.map(({ state }) => state.totals);
  const { potProfit, margin } = otherInstrumentsOf(bot, commitments, totals, market.now());
  return money(bot.investment.plus(potProfit).minus(margin));
}
