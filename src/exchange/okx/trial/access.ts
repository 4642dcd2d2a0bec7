import type { Clock } from '../../../domain/clock.js';
import { ZERO } from '../../../domain/decimal.js';
import type { CurrencyBalance, Exchange, OddRow, PositionReport } from '../../../domain/exchange.js';
import type { Quote } from '../../../domain/instrument.js';
import type { Log } from '../../../domain/log.js';
import { failed, type Outcome } from '../../../domain/market.js';
import type { Redact } from '../../../domain/redaction.js';
import type { Account, Credentials, MarginMode } from '../../../domain/settings.js';
import { createConnection } from '../connection.js';
import { createOkxExchange } from '../exchange.js';
import { createOkxMarket, type Session } from '../market.js';
import { createRateLimits } from '../rate-limit.js';
import { outcomeOf } from '../reply.js';
import { siteOf } from '../site.js';
import { type Conversation, createConnectLimit, type Line, type Stream, startStream } from '../stream.js';
import type { Subject } from './subject.js';
import type { Trial } from './trial.js';
import { need } from './verdict.js';

const READ_TIMEOUT_MS = 5000;
const NOTHING: CurrencyBalance = { available: ZERO, free: ZERO, equity: ZERO, total: ZERO };

/** The adapter on one account, and the ways to read the account through it. */
export interface Access {
  exchange: Exchange;
  session: Session;
  reads: Pick<Trial, 'warnings' | 'quote' | 'position' | 'balance' | 'readWithWrongClock' | 'startPriceStream'>;
}

/** Nothing is sent before the first request. Closing the exchange's market closes it all. */
export function openAccess(account: Account, credentials: Credentials, clock: Clock, redact: Redact): Access {
  const warnings: string[] = [];
  const note = (message: string): void => void warnings.push(message);
  const log: Log = { debug: (): void => {}, info: (): void => {}, warn: note, error: note };
  const site = siteOf(account);
  const shared = { connectLimit: createConnectLimit(clock), clock, log, redact };
  // No list is needed ahead: a site without contracts must not fail the trial of its spot pairs.
  const market = createOkxMarket({ site, instrumentTypes: [], publicLimits: createRateLimits(clock), ...shared });
  const session = market.openSession(account.name, credentials, createRateLimits(clock));
  const exchange = createOkxExchange({ market, session, log, redact });

  function readable<T extends { oddRows: OddRow[] }>(read: Outcome<T>, subject: string): T {
    const odd = need(read).oddRows.find((row) => row.subject === null || row.subject === subject);
    return need(odd ? failed({ ...odd.failure, kind: 'refused' }) : read);
  }

  const reads: Access['reads'] = {
    warnings,
    quote: async ({ instrument }: Subject): Promise<Quote> => need(await market.quote(instrument.id)),
    async position({ instrument: { id } }: Subject, marginMode: MarginMode = 'cross'): Promise<PositionReport | null> {
      const { positions } = readable(await exchange.positions(), id);
      return positions.find((each) => each.instrument === id && each.marginMode === marginMode) ?? null;
    },
    balance: async (currency: string): Promise<CurrencyBalance> =>
      readable(await exchange.balance(), currency).currencies.get(currency) ?? NOTHING,
    async readWithWrongClock(aheadMs: number): ReturnType<Trial['readWithWrongClock']> {
      const now = (): number => market.now() + aheadMs;
      const connection = createConnection({ site, credentials, now, clock, redact });
      try {
        const reply = await connection.send(
          'privateGetTradeOrdersPending',
          { limit: '1' },
          { timeoutMs: READ_TIMEOUT_MS },
        );
        return { reply, outcome: outcomeOf(reply, (rows) => rows, redact) };
      } finally {
        await connection.close();
      }
    },
    startPriceStream: (converse: (line: Line) => Conversation): Stream =>
      startStream(
        { name: "OKX's price stream", url: `${site.wsUrl}/public`, connection: session.connection, ...shared },
        converse,
      ),
  };
  return { exchange, session, reads };
}
