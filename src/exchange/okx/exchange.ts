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
  StopRequest,
} from '../../domain/exchange.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Log } from '../../domain/log.js';
import { type Failure, failed, type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { MarginMode } from '../../domain/settings.js';
import { baseTerms } from '../base-terms.js';
import { type AccountFacts, type AccountModes, areSameModes, readAccountFacts } from './account-facts.js';
import { createAccountHistory } from './account-history.js';
import { readBalance, readLeverages, readPositions } from './account-rows.js';
import type { Params } from './ccxt-client.js';
import { CODES } from './codes.js';
import type { Endpoint } from './endpoints.js';
import { firstRow, type Row, text } from './fields.js';
import { createLookups } from './lookups.js';
import type { Session } from './market.js';
import { amendmentBody, orderBody, stopBody } from './order-bodies.js';
import { createOrderSender } from './order-sender.js';
import { hasCode, outcomeOf, type Verdict, verdictOf } from './reply.js';

const MAX_INSTRUMENTS_PER_LEVERAGE_READ = 20;
const STOP_IDS = { client: 'algoClOrdId', exchange: 'algoId' } as const;

const READ_ONLY_KEY: Failure = {
  kind: 'key',
  code: 'key_refused',
  message: 'the API key cannot trade: give it the Trade permission on OKX',
};

export function createOkxExchange(dependencies: {
  market: Market;
  session: Session;
  log: Log;
  redact: Redact;
}): Exchange {
  const { market, session, log, redact } = dependencies;
  const { rest } = session;
  const sendOrder = createOrderSender({ session, now: market.now, redact });
  let modes: AccountModes | null = null;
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

  async function leverages(ids: readonly string[], mgnMode: MarginMode): Promise<Outcome<Map<string, Decimal>>> {
    // One instrument that OKX does not list would fail the request for all the others.
    const listed = ids.length > 1 ? ids.filter((id) => market.knownInstrument(id)) : ids;
    const found = new Map<string, Decimal>();
    for (let start = 0; start < listed.length; start += MAX_INSTRUMENTS_PER_LEVERAGE_READ) {
      const instId = listed.slice(start, start + MAX_INSTRUMENTS_PER_LEVERAGE_READ).join(',');
      const part = await rest.read('privateGetAccountLeverageInfo', { instId, mgnMode }, readLeverages);
      if (!part.ok) return part;
      for (const [id, leverage] of part.value) found.set(id, leverage);
    }
    return succeeded(found);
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
    ...createLookups({ rest, market, redact }),
    ...createAccountHistory({ rest, now: market.now, log, redact }),

    async connect(): Promise<Outcome<AccountProfile>> {
      const prepared = await market.prepare();
      if (!prepared.ok) return prepared;
      const facts = await readFacts();
      if (!facts.ok) return facts;
      const { permissions, level } = facts.value;
      if (permissions.length > 0 && !permissions.includes('trade')) return failed(READ_ONLY_KEY);
      return succeeded({ canTradeDerivatives: level !== 'spot' });
    },

    subscribe: session.subscribe,
    dropStaleStream: session.dropStaleStream,

    terms: (instrument: string): AccountTerms => baseTerms(instrumentName(instrument)),
    positions: (): Promise<Outcome<PositionList>> =>
      rest.read('privateGetAccountPositions', {}, (rows) => {
        const { positions, oddRows } = readPositions(rows);
        return { positions: positions.filter((each) => !each.signedSize.isZero()), oddRows };
      }),
    balance: (): Promise<Outcome<BalanceReport>> =>
      rest.read('privateGetAccountBalance', {}, (rows) => readBalance(firstRow(rows))),
    leverages,
    setLeverage: (instrument: string, marginMode: MarginMode, leverage: Decimal): Promise<Outcome<void>> =>
      setLeverage(instrument, marginMode, leverage, true),

    placeOrder: (request: OrderRequest): Promise<Placement> =>
      place((used) =>
        sendOrder({ body: orderBody(request, used), deadline: request.deadline, isClosing: request.reduceOnly }),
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
      place((used) => sendStop('privatePostTradeOrderAlgo', stopBody(request, used))),
    amendStop: (request: StopRequest): Promise<Placement> =>
      place(() => sendStop('privatePostTradeAmendAlgos', amendmentBody(request))),
    cancelStop: (instId: string, stop: { exchangeOrderId: string }): Promise<Failure | null> =>
      change('privatePostTradeCancelAlgos', [{ instId, algoId: stop.exchangeOrderId }]),
  };
}
