import { sum } from '../../../src/domain/decimal.js';
import { instrumentName } from '../../../src/domain/instrument.js';
import { type Check, profitOf } from '../evidence.js';

const ROUNDING = '1e-9';

export const FILL_EXPORT_CHECKS: Record<string, Check> = {
  "the exported fills are in order, and add up to each bot's profit"(evidence, expect) {
    const { exported, settings } = evidence;
    for (const { name } of settings.bots) {
      for (const currency of ['USDT', 'BTC']) {
        const rows = exported.filter((row) => row.bot === name && row.currency === currency);
        const [total, shown] = [sum(rows.map(({ profit }) => profit)), profitOf(evidence, name, currency)];
        if (rows.length === 0 && shown === '0') continue;
        expect(
          total.minus(shown).abs().lte(ROUNDING),
          () => `${name} shows ${shown} ${currency}, and exports ${total}`,
        );
        const isInOrder = rows.every(({ at }, index) => at >= (rows[index - 1]?.at ?? at));
        expect(isInOrder, () => `${name}'s rows are out of order`);
      }
    }
  },

  "the exported coins are the exchange's, each fill once"({ exported, scripts, witness, relisting }, expect) {
    if (relisting) return;
    for (const { instrument } of scripts) {
      const isInverse = instrumentName(instrument).kind === 'inverse';
      for (const side of ['buy', 'sell']) {
        const fills = witness.fills.filter((each) => each.instrument === instrument && each.order.side === side);
        // A row with no fee is an estimate, as of coins that the user took from the wallet.
        const rows = exported.filter((row) => row.instrument === instrument && row.side === side && row.fee !== null);
        if (fills.length + rows.length === 0 || fills.some(({ isTheBots }) => !isTheBots)) continue;
        const truth = sum(
          fills.map(({ size, usersPart, price, order }) =>
            size
              .minus(usersPart)
              .times(order.instrument.ctVal || 1)
              .div(isInverse ? price : 1),
          ),
        );
        const shown = sum(rows.map(({ coins }) => coins ?? '0'));
        expect(truth.minus(shown).abs().lte(ROUNDING), () => `${instrument}: ${side} ${truth}, exported as ${shown}`);
      }
    }
  },

  'a relisting changes no fill that was exported before it'({ exported, relisting }, expect) {
    if (!relisting) return;
    const coinsOf = (rows: typeof exported) => sum(rows.map(({ coins }) => coins ?? '0'));
    const before = relisting.before.exported.filter(({ instrument }) => instrument === relisting.script.instrument);
    const end = before.at(-1)?.at ?? 0;
    const after = exported.filter(({ instrument, at }) => instrument === relisting.script.instrument && at <= end);
    const [was, is] = [coinsOf(before), coinsOf(after)];
    expect(was.minus(is).abs().lte(ROUNDING), () => `they came to ${was} coins, and now to ${is}`);
  },
};
