import type { Clock } from '../../domain/clock.js';
import type { Decimal } from '../../domain/decimal.js';
import type {
  AccountProfile,
  AccountTerms,
  BalanceReport,
  Exchange,
  OrderAmendment,
  OrderRequest,
  Placement,
  PositionList,
  Push,
  StopRequest,
} from '../../domain/exchange.js';
import type { Log } from '../../domain/log.js';
import { type Failure, failed, type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { MarginMode } from '../../domain/settings.js';
import { type AccountFacts, type AccountModes, areSameModes, readAccountFacts } from './account-facts.js';
import { createAccountHistory } from './account-history.js';
import { readBalance, readPositions } from './account-rows.js';
import { createTerms } from './account-terms.js';
import type { Params } from './ccxt-client.js';
import { CODES } from './codes.js';
import { type Endpoint, INSTRUMENT_TYPES, type InstrumentType } from './endpoints.js';
import { firstRow, type Row, text } from './fields.js';
import { createLeverageReader } from './leverages.js';
import { createLookups } from './lookups.js';
import type { Session } from './market.js';
import { createOddRows } from './odd-rows.js';
import { amendmentBody, orderBody, stopBody } from './order-bodies.js';
import { createOrderSender } from './order-sender.js';
import { hasCode, outcomeOf, type Verdict, verdictOf } from './reply.js';

/** Exits wait for the first `connect`, and need no fee rate. */
const MAX_WAIT_FOR_TERMS_MS = 2000;
const STOP_IDS = { client: 'algoClOrdId', exchange: 'algoId' } as const;

const READ_ONLY_KEY: Failure = {
  kind: 'key',
  code: 'key_refused',
  message: 'the API key cannot trade: give it the Trade permission on OKX',
};

export function createOkxExchange(dependencies: {
  market: Market;
  session: Session;
  /** Those whose terms `connect` reads. All, unless given. */
  instrumentTypes?: readonly InstrumentType[];
  /** Without one, `connect` waits for the terms as long as their requests take. */
  clock?: Clock;
  log: Log;
  redact: Redact;
}): Exchange {
  const { market, session, instrumentTypes = INSTRUMENT_TYPES, clock, log, redact } = dependencies;
  const { rest } = session;
  const sendOrder = createOrderSender({ session, now: market.now, redact });
  const oddRows = createOddRows({ log, redact });
  const terms = createTerms({ rest, market, instrumentTypes, oddRows });
  let modes: AccountFacts | null = null;
  let readingFacts: Promise<Outcome<AccountFacts>> | null = null;

  function readFacts(): Promise<Outcome<AccountFacts>> {
    readingFacts ??= readAccountFacts(rest).then((facts) => {
      readingFacts = null;
      if (facts.ok) modes = facts.value;
      return facts;
    });
    return readingFacts;
  }

  async function haveModesChanged(used: AccountModes): Promise<boolean> {
    if (modes && areSameModes(modes, used)) await readFacts();
    return modes !== null && !areSameModes(modes, used);
  }

  /** Reads again what a refusal shows to be out of date, so that the engine's next attempt can succeed. */
  async function place(send: (modes: AccountModes) => Promise<Verdict>): Promise<Placement> {
    const used = modes ? succeeded(modes) : await readFacts();
    if (!used.ok) {
      const { kind, ...reason } = used.failure;
      return { kind: 'refused', remedy: kind === 'key' ? 'fix_key' : 'retry', reason, request: null, reply: null };
    }
    const { placement, okxCode } = await send(used.value);
    if (placement.kind !== 'refused' || okxCode === null) return placement;
    if (CODES.signedAtWrongTime.includes(okxCode) || CODES.pastDeadline.includes(okxCode)) await session.measureClock();
    if (CODES.wrongModes.includes(okxCode) && (await haveModesChanged(used.value))) {
      return { ...placement, remedy: 'retry' };
    }
    return placement;
  }

  async function sendStop(endpoint: Endpoint, body: Row): Promise<Verdict> {
    return verdictOf(await rest.call(endpoint, body), { request: body, ids: STOP_IDS, isAlone: true }, redact);
  }

  /** Cancels or amends something that rests. */
  async function change(endpoint: Endpoint, params: Params): Promise<Failure | null> {
    const reply = await rest.call(endpoint, params);
    if (hasCode(reply, CODES.noLongerOpen)) return null;
    const taken = outcomeOf(reply, (rows) => text(firstRow(rows), 'sCode'), redact);
    return taken.ok ? null : taken.failure;
  }

  function refreshTerms(facts: AccountFacts): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = clock?.after(MAX_WAIT_FOR_TERMS_MS, resolve);
      terms.refresh(facts).finally(cancel).then(resolve, reject);
    });
  }

  async function setLeverage(
    instId: string,
    mgnMode: MarginMode,
    leverage: Decimal,
    mayRepeat: boolean,
  ): Promise<Outcome<void>> {
    const used = modes ? succeeded(modes) : await readFacts();
    if (!used.ok) return used;
    const isPerSide = mgnMode === 'isolated' && used.value.positionMode === 'long_short';
    for (const side of isPerSide ? [{ posSide: 'long' }, { posSide: 'short' }] : [{}]) {
      const body = { instId, mgnMode, lever: leverage.toFixed(), ...side };
      const reply = await rest.call('privatePostAccountSetLeverage', body);
      if (mayRepeat && hasCode(reply, CODES.wrongModes) && (await haveModesChanged(used.value))) {
        return setLeverage(instId, mgnMode, leverage, false);
      }
      const set = outcomeOf(reply, firstRow, redact);
      if (!set.ok) return set;
    }
    return succeeded(undefined);
  }

  return {
    market,
    ...createLookups({ rest, market, oddRows, redact }),
    ...createAccountHistory({
      rest,
      now: market.now,
      hasLegs: (): boolean => modes?.positionMode === 'long_short',
      oddRows,
    }),

    async connect(): Promise<Outcome<AccountProfile>> {
      const prepared = await market.prepare();
      if (!prepared.ok) return prepared;
      const facts = await readFacts();
      if (!facts.ok) return facts;
      const { permissions, level } = facts.value;
      if (permissions.length > 0 && !permissions.includes('trade')) return failed(READ_ONLY_KEY);
      await refreshTerms(facts.value);
      return succeeded({ canTradeDerivatives: level !== 'spot' });
    },

    subscribe(listener: (push: Push) => void): () => void {
      const ends = [session.subscribe(listener), oddRows.subscribe(listener)];
      return (): void => {
        for (const end of ends) end();
      };
    },
    dropStaleStream: session.dropStaleStream,

    terms: (instrument: string): AccountTerms => terms.of(instrument, modes),
    positions: (): Promise<Outcome<PositionList>> =>
      rest.read('privateGetAccountPositions', {}, (rows) => {
        const list = readPositions(rows, redact);
        return { ...list, positions: list.positions.filter((each) => !each.signedSize.isZero()) };
      }),
    balance: (): Promise<Outcome<BalanceReport>> =>
      rest.read('privateGetAccountBalance', {}, (rows) => readBalance(firstRow(rows), redact)),
    leverages: createLeverageReader({ rest, market, oddRows }),
    setLeverage: (instrument: string, marginMode: MarginMode, leverage: Decimal): Promise<Outcome<void>> =>
      setLeverage(instrument, marginMode, leverage, true),

    placeOrder: (request: OrderRequest): Promise<Placement> =>
      place((used) =>
        sendOrder({
          body: orderBody(request, used, terms.quoteCurrencies(request.instrument)),
          deadline: request.deadline,
          isClosing: request.reduceOnly,
        }),
      ),
    cancelOrder: (instId: string, clOrdId: string): Promise<Failure | null> =>
      change('privatePostTradeCancelOrder', { instId, clOrdId }),
    amendOrder: ({
      instrument: instId,
      clientOrderId: clOrdId,
      size: newSz,
    }: OrderAmendment): Promise<Failure | null> =>
      change('privatePostTradeAmendOrder', { instId, clOrdId, newSz, cxlOnFail: false }),

    placeStop: (request: StopRequest): Promise<Placement> =>
      place((used) =>
        sendStop('privatePostTradeOrderAlgo', stopBody(request, used, terms.quoteCurrencies(request.instrument))),
      ),
    amendStop: (request: StopRequest): Promise<Placement> =>
      place(() => sendStop('privatePostTradeAmendAlgos', amendmentBody(request))),
    cancelStop: (instId: string, stop: { exchangeOrderId: string }): Promise<Failure | null> =>
      change('privatePostTradeCancelAlgos', [{ instId, algoId: stop.exchangeOrderId }]),
  };
}
