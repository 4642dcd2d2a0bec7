export const SIGNAL_TOKEN = 'signal-token-for-tests-0001';

export const BTC = 'BTC-USDT-SWAP';
export const ETH = 'ETH-USDT-SWAP';
export const SPOT = 'BTC-USDT';
export const INVERSE = 'BTC-USD-SWAP';

export type AlertFields = Record<string, unknown>;
type Holding = 'long' | 'flat' | 'short';

const RANKS = { short: -1, flat: 0, long: 1 };

export const coins = (amount: string, instrument = SPOT) => ({ instrument, investmentType: 'base', amount });
export const limit = (offset: string) => ({ orderType: 'limit', orderPriceOffset: offset });

/** Each alert is stamped later than the last, so that none is a duplicate. A field set to `undefined` is left out. */
export function createAlertBuilders(now: () => number = Date.now) {
  let lastStamp = 0;

  function common() {
    lastStamp = Math.max(now(), lastStamp + 1);
    return { instrument: BTC, signalToken: SIGNAL_TOKEN, timestamp: new Date(lastStamp).toISOString() };
  }

  return {
    /** An entry is one contract and an exit is everything, unless `fields` says otherwise. */
    universal(
      action: 'ENTER_LONG' | 'ENTER_SHORT' | 'EXIT_LONG' | 'EXIT_SHORT',
      fields: AlertFields = {},
    ): AlertFields {
      const sizing = action.startsWith('ENTER')
        ? { investmentType: 'contract', amount: '1' }
        : { investmentType: 'percentage_position', amount: '100' };
      return { action, ...common(), ...sizing, ...fields };
    },
    /** The strategy holds 0.01 coins a side, so a reversal trades 0.02. From a side to itself, it adds. */
    strategy(from: Holding, to: Holding, fields: AlertFields = {}): AlertFields {
      const move = RANKS[to] - RANKS[from] || RANKS[to];
      return {
        id: to,
        action: move > 0 ? 'buy' : 'sell',
        marketPosition: to,
        prevMarketPosition: from,
        ...common(),
        investmentType: 'base',
        amount: Math.abs(move) === 2 ? '0.02' : '0.01',
        ...fields,
      };
    },
  };
}
