import { decimal } from '../../domain/decimal.js';
import type { OrderRequest, StopRequest } from '../../domain/exchange.js';
import { instrumentName } from '../../domain/instrument.js';
import { positionSideOf } from '../../domain/order.js';
import type { AccountModes } from './account-facts.js';
import { instrumentTypeOf } from './endpoints.js';
import type { Row } from './fields.js';

/** The order price that makes a stop execute at market. */
const AT_MARKET = '-1';

function isSpot(request: { instrument: string }): boolean {
  return instrumentTypeOf(request.instrument) === 'SPOT';
}

/** Some regions refuse a spot order that does not name its currency, even where the pair has only one. */
function payment({ instrument, side, currency }: OrderRequest | StopRequest, listed: readonly string[]): Row {
  const own = instrumentName(instrument).quoteCurrency;
  if (listed.length === 0) return currency && currency !== own ? { tradeQuoteCcy: currency } : {};
  // Coins must get sold even if the account may no longer receive the pair's own currency.
  return { tradeQuoteCcy: currency ?? ((side === 'sell' && !listed.includes(own) && listed[0]) || own) };
}

function ticket(
  request: OrderRequest | StopRequest,
  reduceOnly: boolean,
  modes: AccountModes,
  quoteCurrencies: readonly string[],
): Row {
  const { instrument: instId, side, size: sz } = request;
  if (isSpot(request)) {
    // In Futures mode `cross` would borrow, while the multi-currency and portfolio modes refuse `cash`.
    const tdMode = modes.level === 'spot' || modes.level === 'futures' ? 'cash' : 'cross';
    return { instId, tdMode, side, sz, ...payment(request, quoteCurrencies) };
  }
  const common = { instId, tdMode: request.marginMode, side, sz };
  // Long/short mode has no `reduceOnly`: selling the long side, or buying the short one, closes it.
  if (modes.positionMode === 'long_short') return { ...common, posSide: positionSideOf({ side, reduceOnly }) };
  return { ...common, reduceOnly };
}

export function orderBody(request: OrderRequest, modes: AccountModes, quoteCurrencies: readonly string[] = []): Row {
  const { type, price, attachedStop } = request;
  return {
    ...ticket(request, request.reduceOnly, modes, quoteCurrencies),
    clOrdId: request.clientOrderId,
    ordType: type,
    ...(type === 'limit' && { px: price }),
    // Left to itself OKX reads the size of a spot market buy as quote currency, and shrinks one that does not fit.
    ...(type === 'market' && isSpot(request) && { tgtCcy: 'base_ccy', banAmend: true }),
    ...(attachedStop && {
      attachAlgoOrds: [
        {
          attachAlgoClOrdId: attachedStop.clientOrderId,
          slTriggerPx: attachedStop.stopLossPrice,
          slOrdPx: AT_MARKET,
          slTriggerPxType: 'last',
        },
      ],
    }),
  };
}

export function stopBody(request: StopRequest, modes: AccountModes, quoteCurrencies: readonly string[] = []): Row {
  const { trigger } = request;
  const common = { ...ticket(request, true, modes, quoteCurrencies), algoClOrdId: request.clientOrderId };
  if (trigger.kind === 'trailing') {
    return {
      ...common,
      ordType: 'move_order_stop',
      callbackRatio: decimal(trigger.percent).div(100).toFixed(),
      ...(trigger.activationPrice !== null && { activePx: trigger.activationPrice }),
    };
  }
  const { stopLossPrice, takeProfitPrice } = trigger;
  const canTieToPosition = !isSpot(request) && (modes.level === 'futures' || modes.level === 'multi_currency');
  return {
    ...common,
    // Given both prices, a conditional order drops the take-profit without a word.
    ordType: stopLossPrice !== null && takeProfitPrice !== null ? 'oco' : 'conditional',
    ...(stopLossPrice !== null && { slTriggerPx: stopLossPrice, slOrdPx: AT_MARKET, slTriggerPxType: 'last' }),
    ...(takeProfitPrice !== null && { tpTriggerPx: takeProfitPrice, tpOrdPx: AT_MARKET, tpTriggerPxType: 'last' }),
    ...(canTieToPosition && { reduceOnly: true, cxlOnClosePos: true }),
  };
}

export function amendmentBody({ instrument, clientOrderId, size, trigger }: StopRequest): Row {
  const { stopLossPrice = null, takeProfitPrice = null } = trigger.kind === 'bracket' ? trigger : {};
  return {
    instId: instrument,
    algoClOrdId: clientOrderId,
    newSz: size,
    // If the change fails, the old stop still protects the position.
    cxlOnFail: false,
    ...(stopLossPrice !== null && { newSlTriggerPx: stopLossPrice, newSlOrdPx: AT_MARKET }),
    ...(takeProfitPrice !== null && { newTpTriggerPx: takeProfitPrice, newTpOrdPx: AT_MARKET }),
  };
}
