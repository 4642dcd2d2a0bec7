import { expect, it } from 'vitest';
import type { OrderReport } from '../../src/domain/exchange.js';
import { until } from '../support/until.js';
import { BTC, connectedRig, unwrap } from './rig.js';

it('an amendment sets the total, fills included, and is pushed', async () => {
  const { okx, exchange, order } = await connectedRig();
  const pushed: OrderReport[] = [];
  exchange.subscribe((push) => push.kind === 'order' && pushed.push(push.order));
  await until(() => okx.streams.isSubscribed('orders'), 'the stream');
  await exchange.placeOrder(order({ type: 'limit', price: '49000', size: '5' }));
  okx.account.fill('id1', '2');
  const amend = (size: string) => exchange.amendOrder({ instrument: BTC, clientOrderId: 'id1', size });
  expect(await amend('2.005')).toMatchObject({ kind: 'refused' });
  okx.inject({ route: 'trade/amend-order', reply: 'reset' });
  expect(await amend('3')).toMatchObject({ kind: 'unavailable' });
  expect([await amend('3'), await amend('2'), await amend('4')]).toEqual([null, null, null]);
  await until(() => pushed.length === 4, 'four reports');
  expect(pushed.map(({ state, size }) => `${state} ${size}`)).toEqual([
    'live 5',
    'partially_filled 5',
    'partially_filled 3',
    'filled 2',
  ]);
});

it('an order that is sized in money has no size', async () => {
  const { okx, exchange } = await connectedRig();
  const sizeOf = async (tgtCcy: string, sz: string) => {
    const { ordId } = okx.account.tradeByHand('BTC-USDT', 'buy', sz, { tgtCcy });
    return unwrap(await exchange.findOrder('BTC-USDT', { exchangeOrderId: ordId }))?.size?.toFixed() ?? null;
  };
  expect([await sizeOf('quote_ccy', '500'), await sizeOf('base_ccy', '0.1')]).toEqual([null, '0.1']);
});
