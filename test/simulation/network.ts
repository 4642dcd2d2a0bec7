import { decimal, roundDown } from '../../src/domain/decimal.js';
import type { Connection } from '../../src/exchange/okx/connection.js';
import { asRows } from '../../src/exchange/okx/fields.js';
import type { Reply } from '../../src/exchange/okx/reply.js';
import type { Fields } from '../stand-in/parameters.js';
import { answer, type Call } from '../stand-in/routes.js';
import { PASSING_REFUSALS } from '../stand-in/troubles.js';
import { SPOT } from './bots.js';
import { type Life, never } from './life.js';
import type { PlannedFault } from './planned-faults.js';
import { createRandom } from './random.js';
import { drawSpells } from './spells.js';
import { isEntry } from './witness.js';
import type { World } from './world.js';

/** Well past an order's deadline, the request's timeout and the three seconds after which absence is believed. */
export const LONGEST_DELAY_MS = 12_000;

const FAULTS = [
  'request lost',
  'reply lost',
  'connection reset',
  'request delayed',
  'reply delayed',
  'request repeated',
  'timeout code',
  'gateway page',
  'rate limit',
] as const;
const OUTAGES = ['connection refused', 'request lost', 'reply lost', 'maintenance', 'rate limit'] as const;
type Fault = (typeof FAULTS)[number] | (typeof OUTAGES)[number];

type Answer = Reply & { kind: 'answered' };

const coded = (status: number, code: string): Reply => ({ kind: 'answered', status, code, message: '', rows: [] });
const silent = (kind: 'lost' | 'unsent', message: string): Reply => ({
  kind,
  reason: { code: 'okx_unreachable', message },
});

/** What comes back in place of the exchange's own reply. */
const SUBSTITUTES: Partial<Record<Fault, Reply>> = {
  'connection refused': silent('unsent', 'the connection was refused'),
  'connection reset': silent('lost', 'the connection was reset'),
  'gateway page': silent('lost', "the reply is not one of OKX's"),
  'timeout code': coded(400, '50004'),
  maintenance: coded(503, '50001'),
  'rate limit': coded(429, '50011'),
};
const NEVER_CARRIED_OUT: readonly unknown[] = ['request lost', 'connection refused', 'maintenance', 'rate limit'];
const MAYBE_CARRIED_OUT: readonly unknown[] = ['connection reset', 'gateway page', 'timeout code'];

/** `privateGetTradeOrdersAlgoPending` is `GET trade/orders-algo-pending`. */
function routeOf(endpoint: string): { method: string; path: string } {
  const [, method = '', group, ...words] = endpoint.split(/(?=[A-Z])/).map((word) => word.toLowerCase());
  return { method: method.toUpperCase(), path: `${group}/${words.join('-')}` };
}

function isClosing({ instId, side, posSide, reduceOnly }: Fields): boolean {
  return instId === SPOT ? side === 'sell' : Boolean(reduceOnly) || posSide === (side === 'sell' ? 'long' : 'short');
}

function replyOf({ status, body }: ReturnType<typeof answer>): Answer {
  return { kind: 'answered', status, code: body.code, message: body.msg, rows: asRows(body.data) };
}

function refusal({ clOrdId }: Fields, sCode: string, sMsg = PASSING_REFUSALS[sCode]): Answer {
  return { kind: 'answered', status: 200, code: '1', message: '', rows: asRows([{ clOrdId, ordId: '', sCode, sMsg }]) };
}

export type Network = ReturnType<typeof createNetwork>;

/** Carries each process's requests to the stand-in's account. What has left a process arrives even after its death. */
export function createNetwork(world: World) {
  const { account, timeline, mix, witness } = world;
  const random = createRandom(world.seed, 'network');
  const outage = drawSpells(world, random, mix.outages, OUTAGES);
  const strikes = (rate: number) => world.isStormy() && random.chance(rate);
  const travelMs = () => random.between(Math.ceil(mix.latencyMs / 4), mix.latencyMs);

  function drawFault({ method, path }: Call): Fault | null {
    const rate = Math.max(mix.requestFaultRate, method === 'POST' ? mix.orderFaultRate : 0);
    const fault = outage() ?? (strikes(rate) ? random.pick(FAULTS) : null);
    // OKX would trade a second copy of an order whatever the sender did, and TCP delivers none.
    return fault === 'request repeated' && method === 'POST' && !path.includes('cancel') ? null : fault;
  }

  function fillInPart(call: Call, { instId, sz, clOrdId }: Fields) {
    const { lotSz = 1, minSz = 1 } = account.parts.context.instruments.get(String(instId)) ?? {};
    const size = roundDown(decimal(String(sz)).times(random.pick(['0', '0.3', '0.5'])), decimal(lotSz));
    const rest = random.pick(['canceled', 'live'] as const);
    if (size.isZero() || size.gte(minSz))
      account.fillNextInPart({ size: size.toFixed(), rest, instId: String(instId) });
    const reply = answer(account, call);
    const { register, shortFills } = account.parts.orders;
    const order = shortFills.splice(0).length === 0 && register.find('', String(clOrdId));
    if (!order) return reply;
    world.trouble('short fill');
    if (rest === 'canceled' && isEntry(order)) witness.cutShort.add(order.instrument.instId);
    timeline.after(random.between(5, 1500), () => {
      if (register.isOpen(order) && !order.px) account.fill(order.ordId);
    });
    return reply;
  }

  function refusalOf(order: Fields): Answer | null {
    if (isClosing(order)) return null;
    const spell = [...world.entrySpells].find(({ instrument }) => instrument === order.instId);
    if (spell) return refusal(order, spell.code);
    if (!strikes(mix.entryRefusalRate)) return null;
    world.count('entry refused');
    witness.cutShort.add(String(order.instId));
    return refusal(order, '51004', 'The order exceeds the limit of the position tier.');
  }

  function carryOut(call: Call): Reply {
    if (call.method !== 'POST' || !/^trade\/(order|batch-orders)$/.test(call.path))
      return replyOf(answer(account, call));
    const orders = [call.body].flat() as Fields[];
    const first = orders[0] as Fields;
    const reply =
      refusalOf(first) ?? replyOf(strikes(mix.shortFillRate) ? fillInPart(call, first) : answer(account, call));
    for (const [index, order] of orders.entries()) {
      const code = String(reply.rows?.[index]?.sCode ?? reply.code);
      witness.orderRequests.push({
        instrument: String(order.instId),
        at: timeline.now(),
        closes: isClosing(order),
        code,
      });
    }
    return reply;
  }

  function carryAsPlanned(call: Call, plan: PlannedFault, reply: (answer: Reply) => void): void {
    const substitute = plan.answer && SUBSTITUTES[plan.answer];
    if (substitute) timeline.after(travelMs() * 2, () => reply(substitute));
    plan.onSent?.();
    if (plan.isLost) return;
    timeline.after(travelMs() + (plan.arriveAfterMs ?? 0), () => {
      const answered = carryOut(call);
      plan.onCarriedOut?.();
      if (!substitute) timeline.after(travelMs() + (plan.replyAfterMs ?? 0), () => reply(answered));
    });
  }

  /** Calls `reply` at most once. */
  function carry(call: Call, name: string, reply: (answer: Reply) => void): void {
    const plan = world.planned?.faultFor(`${call.method} ${call.path}`);
    if (plan) {
      world.trouble('planned fault', name);
      carryAsPlanned(call, plan, reply);
      return;
    }
    const fault = drawFault(call);
    if (fault) world.trouble(fault, name);
    const delayIf = (delaying: Fault) => (fault === delaying ? random.between(200, LONGEST_DELAY_MS) : 0);
    const isDoubtful = MAYBE_CARRIED_OUT.includes(fault);
    const substitute = fault && SUBSTITUTES[fault];
    if (substitute) timeline.after(travelMs() * 2, () => reply(substitute));
    if (NEVER_CARRIED_OUT.includes(fault) || (isDoubtful && random.chance(0.3))) return;
    if (fault === 'request repeated') timeline.after(random.between(1, LONGEST_DELAY_MS), () => carryOut(call));
    // An error from a gateway may come back long before the exchange gets to the request.
    const queuedMs = isDoubtful && random.chance(0.4) ? random.between(0, 5000) : 0;
    timeline.after(travelMs() + queuedMs + delayIf('request delayed'), () => {
      world.trace?.(`okx   takes ${name}`);
      const answered = carryOut(call);
      if (substitute || fault === 'reply lost') return;
      timeline.after(travelMs() + delayIf('reply delayed'), () => reply(answered));
    });
  }

  return (life: Life): Connection => ({
    open: async () => {},
    close: async () => {},
    send(endpoint, params, { timeoutMs, expTime }) {
      const call = { ...routeOf(endpoint), query: params as Fields, body: params, expTime };
      const crashRate = mix.crashRateAtRequests * (call.method === 'POST' ? 6 : 0.5);
      if (!life.isOver && strikes(crashRate)) life.crash('before a request');
      if (life.isOver) return never();
      if (call.method === 'POST') life.mayFreeze('before a request');
      const name = world.trace ? `${call.method} ${call.path} ${JSON.stringify(params)}` : '';
      return new Promise((resolve) => {
        life.whenAwake(() => {
          const cancelTimeout = life.clock.after(timeoutMs, () => resolve(silent('lost', 'it timed out')));
          carry(call, name, (reply) => {
            if (!life.isOver && strikes(crashRate)) life.crash('before a reply');
            if (call.method === 'POST') life.mayFreeze('before a reply');
            life.whenAwake(() => {
              cancelTimeout();
              world.trace?.(
                `reply ${name} ${'code' in reply ? `${reply.code} ${reply.rows?.[0]?.sCode ?? ''}` : reply.kind}`,
              );
              resolve(reply);
            });
          });
        });
      });
    },
  });
}
