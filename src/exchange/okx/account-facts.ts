import type { Outcome } from '../../domain/market.js';
import { choice, currencyOf, firstRow, optionalText, unlessMalformed } from './fields.js';
import type { Rest } from './rest.js';

/** The settings of an account that decide how an order is written. The bridge never changes them. */
export interface AccountModes {
  level: 'spot' | 'futures' | 'multi_currency' | 'portfolio';
  positionMode: 'net' | 'long_short';
}

export interface AccountFacts extends AccountModes {
  /** Of `read_only`, `trade` and `withdraw`. Empty where OKX does not say. */
  permissions: string[];
  /** The addresses that the key is bound to. Empty where it works from anywhere. */
  boundIps: string[];
  isSubAccount: boolean;
  /** What USD contracts settle in. Null where OKX does not say. */
  usdSettleCurrency: string | null;
}

const LEVELS = { 1: 'spot', 2: 'futures', 3: 'multi_currency', 4: 'portfolio' } as const;
const POSITION_MODES = { net_mode: 'net', long_short_mode: 'long_short' } as const;

export function readAccountFacts(rest: Rest): Promise<Outcome<AccountFacts>> {
  return rest.read('privateGetAccountConfig', {}, (rows): AccountFacts => {
    const row = firstRow(rows);
    const list = (name: string): string[] => optionalText(row, name)?.match(/[\w.:/-]+/g) ?? [];
    return {
      level: choice(row, 'acctLv', LEVELS),
      positionMode: choice(row, 'posMode', POSITION_MODES),
      permissions: list('perm'),
      boundIps: list('ip'),
      isSubAccount: Boolean(row.mainUid) && row.mainUid !== row.uid,
      usdSettleCurrency: unlessMalformed(() => currencyOf(row, 'settleCcy')),
    };
  });
}

export function areSameModes(first: AccountModes, second: AccountModes): boolean {
  return first.level === second.level && first.positionMode === second.positionMode;
}
