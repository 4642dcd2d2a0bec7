import { type Decimal, sum } from '../../src/domain/decimal.js';

type Fields = Readonly<Record<string, unknown>>;

export const PASSING_REFUSALS = {
  50017: 'The position is frozen during auto-deleveraging.',
  50019: 'The account is frozen during auto-deleveraging.',
  50020: 'The position is frozen during liquidation.',
  50022: 'The account is frozen during liquidation.',
  50023: 'The account is frozen during a funding payment.',
  51022: 'The instrument is suspended.',
  51029: 'The contract is being settled.',
  51030: 'Funding is being settled.',
  51124: 'Only limit orders are taken during the call auction.',
  54012: 'Only post-only orders are taken for now.',
  51290: 'The engine for algo orders is being upgraded.',
} as Record<string, string>;

/** The types of order that a spell lets through. */
const STILL_TAKEN: Record<string, string[]> = { 51124: ['limit', 'post_only'], 54012: ['post_only'] };

/** The routes and channels that carry each kind of row. */
const SOURCES = {
  positions: /^(account\/)?positions$/,
  balance: /^account(\/balance)?$/,
  orders: /^(orders|trade\/order|trade\/orders-(pending|history))$/,
  stops: /^(orders-algo|algo-advance|trade\/order-algo|trade\/orders-algo-\w+)$/,
  fills: /^trade\/fills/,
  bills: /^account\/bills/,
  leverage: /^account\/leverage-info$/,
  tickers: /^(market\/)?tickers?$/,
  instruments: /\/instruments$/,
  fees: /^account\/trade-fee$/,
};
/** These have their rows inside one outer row. */
const NESTED: Record<string, string> = { balance: 'details', fees: 'feeGroup' };

export type RowKind = keyof typeof SOURCES;
export type Troubles = ReturnType<typeof createTroubles>;

function lasting<T>(set: Set<T>, item: T): () => void {
  set.add(item);
  return () => void set.delete(item);
}

/** What is wrong with the exchange for now. Each call that starts a trouble returns the one that ends it. */
export function createTroubles(now: () => number) {
  const spells = new Set<{ instId: string | null; code: string; orders: boolean; stops: boolean }>();
  const garblings = new Set<{ kind: RowKind; where: Fields; changes: Fields | null }>();
  let unfreed: { ccy: string; amount: Decimal; until: number }[] = [];

  function garbled(kind: RowKind, row: Fields): unknown {
    const matches = (where: Fields) => Object.entries(where).every(([name, value]) => row[name] === value);
    const found = [...garblings].find((each) => each.kind === kind && matches(each.where));
    return found ? found.changes && { ...row, ...found.changes } : row;
  }

  return {
    /** With no `instId`, on every instrument. */
    refuse: (instId: string | null, code: string, { orders = code !== '51290', stops = true } = {}) =>
      lasting(spells, { instId, code, orders, stops }),
    /** The code of a spell that covers this order, or this new or amended stop. */
    spellOn: (instId: string, what: 'orders' | 'stops', ordType: string) =>
      [...spells].find(
        (each) => each[what] && (each.instId ?? instId) === instId && !STILL_TAKEN[each.code]?.includes(ordType),
      )?.code,

    /** Changes each row whose fields equal `where`. With no `changes`, it becomes `null`. */
    garble: (kind: RowKind, where: Fields, changes: Fields | null) => lasting(garblings, { kind, where, changes }),
    /** The rows as a route or a channel sends them. */
    asSent<T extends object>(source: string, rows: T[]): T[] {
      const kind = garblings.size > 0 && (Object.keys(SOURCES) as RowKind[]).find((each) => SOURCES[each].test(source));
      if (!kind) return rows;
      const field = NESTED[kind];
      const inside = (row: Fields, name: string) => (row[name] as Fields[]).map((each) => garbled(kind, each));
      return (rows as Fields[]).map((row) =>
        field ? { ...row, [field]: inside(row, field) } : garbled(kind, row),
      ) as T[];
    },

    /** By currency, the amount that balances show, or null to leave it out. */
    wrongBalances: new Map<string, string | null>(),

    freeLate(ccy: string, amount: Decimal, lagMs: number): void {
      if (lagMs > 0) unfreed = [...unfreed.filter(({ until }) => until > now()), { ccy, amount, until: now() + lagMs }];
    },
    unfreed: (ccy: string) =>
      sum(unfreed.filter((each) => each.ccy === ccy && each.until > now()).map(({ amount }) => amount)),
  };
}
