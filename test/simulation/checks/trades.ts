import { Decimal, sum, ZERO } from '../../../src/domain/decimal.js';
import { instrumentName } from '../../../src/domain/instrument.js';
import type { Closer, Trade } from '../../../src/domain/trade.js';
import { SPOT } from '../bots.js';
import { type Check, type Evidence, profitOf } from '../evidence.js';
import type { Stretch } from '../stretches.js';
import { START_BALANCES } from '../world.js';

const ROUNDING = '1e-9';

/** Coins that the user took are written off when the bridge notices, at a price that may have moved by then. */
function slackOn({ witness }: Evidence, instrument: string): Decimal {
  if (instrument !== SPOT || witness.coinsTaken.length === 0) return ZERO;
  const fills = witness.fills.filter((fill) => fill.instrument === SPOT);
  // A limit order can fill in part at a price that the ticker never shows.
  const prices = [...witness.pricesBetween(SPOT, 1, Number.POSITIVE_INFINITY), ...fills.map(({ price }) => price)];
  const bought = sum(fills.map(({ size }) => size));
  return Decimal.max(...prices)
    .minus(Decimal.min(...prices))
    .times(bought);
}

/** On spot, what was paid for coins too few to sell is in the cash and not in the profit. */
function dustOn({ witness }: Evidence, instrument: string): Decimal {
  if (instrument !== SPOT) return ZERO;
  return witness.position(SPOT).times(Decimal.max(...witness.pricesBetween(SPOT, 1, Number.POSITIVE_INFINITY)));
}

function isFlatAndAlone({ witness, account }: Evidence, instrument: string): boolean {
  const isBots = ({ clOrdId, algoId, category }: { clOrdId: string; algoId: string; category: string }) =>
    clOrdId !== '' || algoId !== '' || category !== 'normal';
  const orders = account.parts.orders.register.all().filter((order) => order.instrument.instId === instrument);
  const hasLostCoins = instrument === SPOT && witness.coinsTaken.length > 0;
  return !witness.stretchesOf(instrument).current() && orders.every(isBots) && !hasLostCoins;
}

/** The bridge's purpose for an order of its own is in the store only. */
function closerOf({ account, placed }: Evidence, { end }: Stretch): Closer {
  const order = end?.order;
  if (!order) return 'manual';
  if (order.category !== 'normal') return 'liquidation';
  if (order.algoId) {
    const leg = account.parts.algos.register.find(order.algoId)?.actualSide;
    return leg === 'sl' ? 'stop_loss' : leg === 'tp' ? 'take_profit' : 'trailing_stop';
  }
  const stored = placed.find((each) => each.order === order)?.stored;
  if (!stored) return 'manual';
  if (stored.purpose === 'entry') return 'exit';
  return stored.purpose === 'exit' && stored.alertId === null ? 'flatten' : stored.purpose;
}

function tradesOn({ trades }: Evidence, instrument: string): Trade[] {
  return trades.filter((trade) => trade.instrument === instrument);
}

export const TRADE_CHECKS: Record<string, Check> = {
  "a bot's profit is what the exchange paid, less the user's gain before a takeover"(evidence, expect) {
    const { settings, witness } = evidence;
    for (const { name, instruments } of settings.bots) {
      for (const currency of ['USDT', 'BTC']) {
        const own = (instruments as string[]).filter((id) => instrumentName(id).settleCurrency === currency);
        const paid = sum(own.flatMap((id) => witness.stretchesOf(id).earnings.map(({ amount }) => amount)));
        const slack = sum(own.map((id) => slackOn(evidence, id))).plus(ROUNDING);
        const shown = profitOf(evidence, name, currency);
        if (paid.isZero() && shown === '0') continue;
        expect(paid.minus(shown).abs().lte(slack), () => `${name} shows ${shown} ${currency}, and was paid ${paid}`);
      }
    }
  },

  'where only the bot traded, its closed trades add up to the bills'(evidence, expect) {
    for (const { instrument } of evidence.scripts) {
      const { settleCurrency } = instrumentName(instrument);
      const bills = evidence.account.parts.bills.all.filter(
        ({ slot, ccy }) => slot?.instrument.instId === instrument && ccy === settleCurrency,
      );
      if (bills.length === 0 || !isFlatAndAlone(evidence, instrument)) continue;
      const cash = sum(bills.map(({ change }) => change));
      const shown = sum(tradesOn(evidence, instrument).map(({ profit }) => profit));
      expect(
        cash.minus(shown).abs().lte(dustOn(evidence, instrument).plus(ROUNDING)),
        () => `${instrument}: the trades made ${shown}, and the bills ${cash}`,
      );
    }
  },

  "where only the bots traded, their profit is the change in the account's cash"(evidence, expect) {
    const { scripts, settings, account } = evidence;
    for (const currency of ['USDT', 'BTC'] as const) {
      const ids = scripts.map((each) => each.instrument).filter((id) => instrumentName(id).settleCurrency === currency);
      if (ids.length === 0 || !ids.every((id) => isFlatAndAlone(evidence, id))) continue;
      const cash = account.parts.ledger.wallet(currency).cash.minus(START_BALANCES[currency]);
      const shown = sum(settings.bots.map(({ name }) => profitOf(evidence, name, currency)));
      const slack = sum(ids.map((id) => dustOn(evidence, id))).plus(ROUNDING);
      expect(cash.minus(shown).abs().lte(slack), () => `they show ${shown} ${currency}, and the cash moved by ${cash}`);
    }
  },

  "the closed trades are the exchange's stretches from flat to flat"(evidence, expect) {
    const { scripts, witness } = evidence;
    for (const { instrument } of scripts) {
      // Nothing says which of the wallet's coins left, or when they stopped being the bot's.
      if (instrument === SPOT && witness.coinsTaken.length > 0) continue;
      const { all, earnedBy } = witness.stretchesOf(instrument);
      const text = (side: string, size: unknown, closer: string, profit: Decimal) =>
        `${side} ${size} by ${closer} for ${profit.plus('1.23e-12').toFixed(8)}`;
      const truth = all
        .filter(({ end, closedSize }) => end && closedSize.gt(0))
        .map((stretch) => {
          return text(stretch.direction, stretch.closedSize, closerOf(evidence, stretch), earnedBy(stretch));
        });
      const shown = tradesOn(evidence, instrument).map(({ side, size, closedBy, profit }) =>
        text(side, size, closedBy, new Decimal(profit)),
      );
      if (truth.length + shown.length === 0) continue;
      expect(
        String(truth.toSorted()) === String(shown.toSorted()),
        () => `${instrument} had [${truth.join(', ')}], but shows [${shown.join(', ')}]`,
      );
    }
  },
};
