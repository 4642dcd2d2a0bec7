import { expect, it } from 'vitest';
import { BTC, connectedRig, unwrap } from './rig.js';

const bracket = (stopLossPrice: string | null, takeProfitPrice: string | null = null) =>
  ({ kind: 'bracket', stopLossPrice, takeProfitPrice }) as const;

it.each(['net_mode', 'long_short_mode'] as const)(
  'a bracket is moved in place, fires and is traced to its order (%s)',
  async (posMode) => {
    const { okx, exchange, order, stop } = await connectedRig({ posMode });
    await exchange.placeOrder(order({ size: '2' }));
    const request = stop(bracket('49000', '52000'));
    expect(await exchange.placeStop(request)).toMatchObject({ kind: 'accepted' });
    expect(okx.requestsTo('POST trade/order-algo')[0]?.body).not.toHaveProperty('tag');
    expect(await exchange.amendStop({ ...request, size: '2', trigger: bracket('49500', '51000') })).toMatchObject({
      kind: 'accepted',
    });
    expect(okx.account.openAlgos()).toMatchObject([
      { ordType: 'oco', sz: '2', slTriggerPx: '49500', tpTriggerPx: '51000' },
    ]);

    okx.account.setPrice(BTC, '49400');
    expect(okx.account.position(BTC)).toBe('0');
    expect(unwrap(await exchange.findStop(BTC, request.clientOrderId))?.state).toBe('triggered');
    const exchangeOrderId = unwrap(await exchange.fills(0)).at(-1)?.exchangeOrderId ?? '';
    const fired = unwrap(await exchange.findOrder(BTC, { exchangeOrderId }));
    expect(fired).toMatchObject({ origin: 'stop', stopId: request.clientOrderId });
    expect(String(fired?.profit)).toBe('-12');
  },
);

it('a bracket goes with its position, and a trailing stop is listed until cancelled', async () => {
  const { okx, exchange, order, stop } = await connectedRig();
  await exchange.placeOrder(order());
  await exchange.placeStop(stop(bracket('49000')));
  await exchange.placeStop(stop({ kind: 'trailing', percent: '1.5', activationPrice: '51000' }));
  expect(unwrap(await exchange.openStops())).toHaveLength(2);
  okx.account.tradeByHand(BTC, 'sell', '1');
  expect(okx.account.openAlgos()).toMatchObject([{ callbackRatio: '0.015', activePx: '51000', reduceOnly: 'true' }]);
  for (const left of unwrap(await exchange.openStops())) expect(await exchange.cancelStop(BTC, left)).toBeNull();
  expect(unwrap(await exchange.openStops())).toEqual([]);
});

it.each([
  ['4', BTC],
  ['1', 'BTC-USDT'],
  ['3', 'BTC-USDT'],
] as const)('a stop is written for account level %s on %s', async (acctLv, instrument) => {
  const { exchange, order, stop } = await connectedRig({ acctLv });
  await exchange.placeOrder(order({ instrument, size: '2' }));
  expect(await exchange.placeStop(stop(bracket('49000'), { instrument }))).toMatchObject({ kind: 'accepted' });
});

it('a stop that the price has passed asks for the price to be read again', async () => {
  const { exchange, order, stop } = await connectedRig();
  await exchange.placeOrder(order());
  expect(await exchange.placeStop(stop(bracket('50500')))).toMatchObject({ kind: 'refused', remedy: 'reread_price' });
});

it("a limit entry's stop-loss comes into being with its fill", async () => {
  const { okx, exchange, order } = await connectedRig();
  await exchange.placeOrder(
    order({ type: 'limit', price: '49900', attachedStop: { clientOrderId: 'sl', stopLossPrice: '49000' } }),
  );
  expect(unwrap(await exchange.findStop(BTC, 'sl'))).toBeNull();
  okx.account.fill('id1');
  expect(unwrap(await exchange.findStop(BTC, 'sl'))?.state).toBe('live');
});

it('a stop is reported as it now rests, and says which of its prices fired', async () => {
  const { okx, exchange, order, stop } = await connectedRig();
  await exchange.placeOrder(order({ size: '2' }));
  const request = stop(bracket('49000', '52000'));
  await exchange.placeStop(request);
  okx.account.moveStopByHand(request.clientOrderId, { newSlTriggerPx: '49700', newSz: '2' });
  const [moved] = unwrap(await exchange.openStops());
  expect(moved).toMatchObject({ trigger: bracket('49700', '52000'), isActive: false, firedLeg: null });
  expect(String(moved?.size)).toBe('2');
  okx.account.setPrice(BTC, '52000');
  const orderIds = [okx.account.fills().at(-1)?.ordId];
  expect(unwrap(await exchange.findStop(BTC, request.clientOrderId))).toMatchObject({
    firedLeg: 'take_profit',
    orderIds,
  });
});

it('a trailing stop is active from its activation price, or at once without one', async () => {
  const { okx, exchange, order, stop } = await connectedRig();
  await exchange.placeOrder(order());
  const waiting = { kind: 'trailing', percent: '1.5', activationPrice: '51000' } as const;
  const immediate = { ...waiting, activationPrice: null };
  await exchange.placeStop(stop(waiting));
  await exchange.placeStop(stop(immediate));
  expect(unwrap(await exchange.openStops())).toMatchObject([
    { trigger: immediate, isActive: true },
    { trigger: waiting, isActive: false },
  ]);
  okx.account.setPrice(BTC, '51000');
  expect(unwrap(await exchange.openStops())).toMatchObject([{ isActive: true }, { isActive: true }]);
});

it('a stop whose details cannot be read is still listed', async () => {
  const { okx, exchange } = await connectedRig();
  const row = { algoId: '7', instId: BTC, state: 'live', ordType: 'conditional', sz: 'many', slTriggerPx: '-5' };
  okx.inject({
    route: 'trade/orders-algo-pending',
    reply: { status: 200, text: JSON.stringify({ code: '0', data: [row] }) },
  });
  expect(unwrap(await exchange.openStops())).toMatchObject([{ exchangeOrderId: '7', size: null, trigger: null }]);
});

it.each([
  [{ stopSource: '13' }, true, true],
  [{ stopSource: '', missingStopId: 'algoId' }, true, false],
  [{ stopSource: '99', missingStopId: 'algoClOrdId' }, false, true],
] as const)(
  "a stop's order is known by its ids under %j, and its entry is not taken for one",
  async (rules, hasOwn, hasOkxs) => {
    const { okx, exchange, order } = await connectedRig({ ...rules, echoesAttachedIds: true });
    await exchange.placeOrder(order({ attachedStop: { clientOrderId: 'guard', stopLossPrice: '49000' } }));
    okx.account.setPrice(BTC, '49000');
    const reports = okx.account
      .orders()
      .map(async ({ ordId }) => unwrap(await exchange.findOrder(BTC, { exchangeOrderId: ordId })));
    expect(await Promise.all(reports)).toMatchObject([
      { origin: 'order', stopId: null, stopExchangeId: null },
      {
        origin: 'stop',
        stopId: hasOwn ? 'guard' : null,
        stopExchangeId: hasOkxs ? okx.account.algos()[0]?.algoId : null,
      },
    ]);
  },
);
