import type { Ledger } from '../../domain/book.js';
import { type Decimal, decimal, stored, ZERO } from '../../domain/decimal.js';
import type { Owner } from '../../domain/owner.js';
import type { Recorder } from './recorder.js';

export function utcDay(at: number): string {
  return new Date(at).toISOString().slice(0, 10);
}

/** Each bot's realised profit after fees, on one account. */
export class Ledgers {
  readonly #recorder: Recorder;
  readonly #ledgers: Map<string, Ledger>;

  constructor(ledgers: readonly Ledger[], recorder: Recorder) {
    this.#recorder = recorder;
    this.#ledgers = new Map(ledgers.map((ledger) => [`${ledger.currency} ${ledger.bot}`, ledger]));
  }

  profit(bot: string, currency: string): Decimal {
    return decimal(this.#ledgers.get(`${currency} ${bot}`)?.profit ?? ZERO);
  }

  dayProfit(bot: string, currency: string, now: number): Decimal {
    const ledger = this.#ledgers.get(`${currency} ${bot}`);
    return ledger && ledger.day >= utcDay(now) ? decimal(ledger.dayProfit) : ZERO;
  }

  /** `at` is when it was realised, which after an outage may be a day that is over. */
  add({ account, mode, bot }: Owner, currency: string, profit: Decimal, at: number): void {
    const day = utcDay(at);
    const key = `${currency} ${bot}`;
    const ledger = this.#ledgers.get(key) ?? { account, mode, bot, currency, profit: '0', day, dayProfit: '0' };
    if (day > ledger.day) Object.assign(ledger, { day, dayProfit: '0' });
    if (day === ledger.day) ledger.dayProfit = stored(profit.plus(ledger.dayProfit));
    ledger.profit = stored(profit.plus(ledger.profit));
    this.#ledgers.set(key, ledger);
    this.#recorder.save('ledgers', ledger);
  }
}
