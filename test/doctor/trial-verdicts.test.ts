import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import type { Fault, LoggedRequest } from '../stand-in/faults.js';
import type { StandInOptions } from '../stand-in/server.js';
import { bodiesOf, prepareTrial } from './trial-rig.js';

type Rig = Awaited<ReturnType<typeof prepareTrial>>;
type Setup = StandInOptions | ((rig: Rig) => unknown);

const CONTRACT = 'ETH-USDT-SWAP';
const always = (fault: Fault) => (rig: Rig) => rig.standIn.inject({ times: Infinity, ...fault });
const has = (name: string, value: unknown) => (request: LoggedRequest) => bodiesOf(request)[0]?.[name] === value;

/** Has OKX act as if each request had been written otherwise. */
const misreading = (route: string, change: (request: LoggedRequest) => unknown) =>
  always({
    route,
    when(request) {
      change(request);
      return false;
    },
  });
const ignoring = (route: string, ...names: string[]) =>
  misreading(route, (request) => {
    for (const body of bodiesOf(request)) for (const name of names) delete body[name];
  });

// A verdict in capitals is one that needs the user's attention.
test.each<[string, Setup, Record<string, RegExp>]>([
  ['trims a closing order', { oversizedReduceOnly: 'trim' }, { reduce_too_much: /^confirmed: OKX trimmed .*copes/ }],
  ['refuses a closing order whole', {}, { reduce_too_much: /^confirmed: OKX answered 51112 .*copes/ }],
  [
    'ignores reduce-only',
    ignoring('place', 'reduceOnly'),
    { reduce_nothing: /^NOT_CONFIRMED: it traded\. An exit could open/ },
  ],
  [
    'removes attached stops',
    { attachedStopsOutlivePosition: false },
    { attached_outlives: /^confirmed: OKX removed it/ },
  ],
  ['leaves attached stops', {}, { attached_outlives: /^confirmed: it outlived/ }],
  [
    'drops attached stops',
    ignoring('place', 'attachAlgoOrds'),
    { attached_appears: /^NOT_CONFIRMED: no stop appeared/ },
  ],
  [
    'ignores deadlines',
    misreading('place', (request) => Object.assign(request, { expTime: null })),
    { deadline: /^NOT_CONFIRMED: OKX took an order/, batch_deadline: /^NOT_CONFIRMED/ },
  ],
  [
    'is slow to find an order',
    always({ route: 'GET trade/order', when: ({ query }) => 'clOrdId' in query, reply: { code: '51603' } }),
    { order_lookup: /^NOT_CONFIRMED: it was not found within 3 s.*trade twice/, market_fill: /^confirmed/ },
  ],
  [
    'has another code for an unknown stop',
    always({ route: 'GET trade/order-algo', reply: { code: '51000' } }),
    { unknown_stop: /^NOT_CONFIRMED: .*OKX answered 51000/, unknown_order: /^confirmed/ },
  ],
  [
    'refuses the order',
    always({ route: 'place', reply: { sCode: '51155' } }),
    { order_taken: /^NOT_CONFIRMED: .*OKX answered 51155/, market_fill: /^NOT_TESTED: .*OKX answered 51155/ },
  ],
  [
    'fills in part',
    (rig) => rig.account.fillNextInPart({ size: '0' }),
    { market_fill: /^not_confirmed: .*fine/, contract_fee: /^not_tested/ },
  ],
  [
    'charges more than it lists',
    (rig) => misreading('place', () => Object.assign(rig.account.rules, { takerFee: '0.001' }))(rig),
    { contract_fee: /^NOT_CONFIRMED: OKX charged 0.1%, where the bridge expects 0.05%/ },
  ],
  ['has a higher fee tier', { takerFee: '0.0007' }, { contract_fee: /^confirmed: 0.07%/ }],
  ['shows positions late', { positionLagMs: 3000 }, { position_shows: /^confirmed: after [23](\.\d)? s/ }],
  [
    'shows positions too late',
    { positionLagMs: 14_000 },
    { position_shows: /^NOT_CONFIRMED: it had not shown after 10 s/ },
  ],
  [
    'has no trade ids on positions',
    (rig) => rig.account.garble('positions', { instId: CONTRACT }, { tradeId: '' }),
    { position_trade_id: /^not_confirmed: .*fine/ },
  ],
  [
    'lists fills late',
    { listLagMs: 5000 },
    { fills_listed: /^confirmed: after [45](\.\d)? s/, bills_listed: /^confirmed/ },
  ],
  [
    'has portfolio margin',
    { acctLv: '4' },
    { leverage_set: /^NOT_CONFIRMED: .*OKX answered 51039/, stop_tied: /^not_confirmed: it stayed/ },
  ],
  [
    'has no isolated margin',
    always({ route: 'place', when: has('tdMode', 'isolated'), reply: { sCode: '50072' } }),
    { isolated: /^not_confirmed: .*OKX answered 50072.*fine/, modes_apart: /^not_tested/ },
  ],
  [
    'drops a take-profit',
    misreading('POST trade/order-algo', (request) => Object.assign(request.body as object, { ordType: 'conditional' })),
    { stop_rests: /^NOT_CONFIRMED/ },
  ],
  [
    'blanks a canceled stop',
    (rig) => rig.account.garble('stops', { state: 'canceled' }, { slTriggerPx: '', tpTriggerPx: '' }),
    { stop_canceled: /^not_confirmed: its prices were blank/ },
  ],
  [
    'amends no spot stop',
    always({ route: 'trade/amend-algos', reply: { sCode: '51529' } }),
    { spot_stop_amend: /^not_confirmed: .*OKX answered 51529.*fine/ },
  ],
  [
    'lends coins that are sold',
    (rig) => {
      const lend = (amount: number) => rig.account.parts.ledger.add('BTC', 'cash', decimal(amount));
      const when = (request: LoggedRequest) => has('sz', '0.00003')(request) && has('side', 'sell')(request);
      function lendOnce(request: LoggedRequest) {
        if (!when(request)) return false;
        lend(1);
        setImmediate(lend, -1);
        return true;
      }
      rig.standIn.inject({ route: 'place', when: lendOnce });
    },
    { spot_oversell: /^NOT_CONFIRMED: OKX lent the coins/, spot_sell: /^not_tested/ },
  ],
  [
    'is asked too often by another program',
    (rig) =>
      rig.standIn.inject({
        route: 'GET account/positions',
        reply: { code: '50011' },
        when: () => rig.account.totals.orders > 0,
        times: 3,
      }),
    { position_shows: /^confirmed/ },
  ],
  [
    'does not show that a stop trails',
    (rig) => rig.account.garble('stops', { ordType: 'move_order_stop' }, { moveTriggerPx: '' }),
    { trailing_active: /^not_confirmed: it shows none/ },
  ],
  ['locks no coins', {}, { spot_stop_locks: /^not_confirmed: they still showed as free/ }],
  [
    'frees coins late',
    { spotStopsLockCoins: true, freeLagMs: 3000 },
    { spot_stop_frees: /^confirmed: sold after [23](\.\d)? s/ },
  ],
  [
    'frees coins too late',
    { spotStopsLockCoins: true, freeLagMs: 15_000 },
    { spot_stop_frees: /^NOT_CONFIRMED: .*still locked/ },
  ],
  [
    'takes spot fees in money',
    { feeType: '1' },
    { spot_fee_coins: /^not_confirmed: the fee was .* USDT.*fine/, spot_fee: /^confirmed/ },
  ],
  ['shrinks a spot sale', ignoring('place', 'banAmend'), { spot_oversell: /^not_confirmed: OKX shrank it/ }],
  [
    'has no positions channel',
    { missingChannels: ['positions'] },
    { account_stream: /^not_confirmed: it has no positions/, order_push: /^confirmed/, position_push: /^not_tested/ },
  ],
  [
    'has no streams',
    (rig) => rig.standIn.streams.refuse(),
    { price_stream: /^not_confirmed: .*slower/, order_push: /^not_tested: the stream did not open/ },
  ],
  [
    "gives a stop's order another source and one id",
    { stopSource: '13', missingStopId: 'algoClOrdId' },
    { fired_ids: /^confirmed: it has one of the stop's ids, under source 13/, fired_spot_ids: /^confirmed/ },
  ],
  [
    "gives a stop's order no id",
    (rig) => rig.account.garble('orders', { source: '7' }, { algoId: '', algoClOrdId: '' }),
    { fired_ids: /^not_confirmed: .*the stop names its order/ },
  ],
  [
    'does not tie a stop to its order at all',
    ({ account }) => [
      account.garble('orders', { source: '7' }, { algoId: '', algoClOrdId: '' }),
      account.garble('stops', { state: 'effective' }, { ordId: '', ordIdList: [] }),
    ],
    { fired_spot_ids: /^NOT_CONFIRMED: .*your own coins/ },
  ],
  [
    'lets a stop open a position',
    ignoring('POST trade/order-algo', 'reduceOnly', 'cxlOnClosePos'),
    { fired_too_much: /^NOT_CONFIRMED: it traded in full/, fired_leftover: /^NOT_CONFIRMED: it traded/ },
  ],
  [
    'has a narrow clock window',
    always({
      route: 'GET trade/orders-pending',
      when: ({ query }) => query.limit === '1',
      reply: { code: '50102', status: 401 },
    }),
    { clock_ahead: /^not_confirmed: .*fine/, clock_refusal: /^confirmed/ },
  ],
])('where OKX %s, the trial says so and leaves nothing', async (_name, setup, expected) => {
  const rig = await prepareTrial({ standIn: typeof setup === 'function' ? {} : setup });
  if (typeof setup === 'function') setup(rig);
  const { code, lines, left, checks } = await rig.run(...Object.keys(expected));
  for (const [id, pattern] of Object.entries(expected)) expect(lines[id]).toMatch(pattern);
  expect(left).toEqual([]);
  if (checks.some(({ needsAttention }) => needsAttention)) expect(code).toBe(1);
  rig.expectNothingLeft();
});

test('a market that stands still leaves fired stops untested, which is no failure', async () => {
  const rig = await prepareTrial({ standsStill: true });
  const { code, lines } = await rig.run('fired_ids', 'fired_spot_ids');
  for (const id of ['fired_ids', 'fired_spot_ids']) expect(lines[id]).toMatch(/^not_tested: .*standing still/);
  expect(code).toBe(0);
  rig.expectNothingLeft();
});
