import type { AccountBalance, AccountFigures } from '../../domain/bridge.js';
import { Decimal, stored } from '../../domain/decimal.js';
import { money } from '../../position/arithmetic.js';
import type { AccountSession } from './session.js';

export function balancesOf({ balance }: Pick<AccountSession, 'balance'>): AccountBalance[] {
  return balance.currencies.sort().flatMap((currency) => {
    const { equity, available } = balance.of(currency);
    if (equity.isZero() && available.lte(0)) return [];
    return { currency, equity: money(equity), available: money(Decimal.max(0, available)) };
  });
}

/** What only the exchange knows of the account's positions and stops, as it last told. */
export function figuresOf({
  positions,
  leverages,
  lastStops,
}: Pick<AccountSession, 'positions' | 'leverages' | 'lastStops'>): AccountFigures {
  return {
    positions: positions.held().map(({ instrument, marginMode, signedSize, leverage, margin, liquidationPrice }) => ({
      instrument,
      marginMode,
      side: signedSize.isNeg() ? 'short' : 'long',
      leverage: (leverage ?? leverages.known(instrument, marginMode))?.toFixed() ?? null,
      margin: margin ? stored(margin) : null,
      liquidationPrice: liquidationPrice ? stored(liquidationPrice) : null,
    })),
    trailingStops: lastStops().flatMap(({ clientOrderId, trailingPrice }) =>
      clientOrderId && trailingPrice ? { clientOrderId, price: stored(trailingPrice) } : [],
    ),
  };
}
