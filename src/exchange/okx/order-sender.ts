import type { Redact } from '../../domain/redaction.js';
import { atEndOfTick } from './end-of-tick.js';
import { ACCOUNT_ORDER_LIMIT } from './endpoints.js';
import type { Row } from './fields.js';
import type { Session } from './market.js';
import type { Permit, RateLimit } from './rate-limit.js';
import { type Reply, type Verdict, verdictOf } from './reply.js';
import { NO_ROOM } from './rest.js';

const MAX_BATCH_SIZE = 20;
/** A batch goes out under its earliest deadline, which may cost another order this much of its time. */
const MAX_DEADLINE_SPREAD_MS = 500;
/** An order that OKX took just before its deadline still needs time to be answered. */
const REPLY_GRACE_MS = 1500;
const MAX_TIME_TO_DEADLINE_MS = 5000;

const IDS = { client: 'clOrdId', exchange: 'ordId' } as const;
const TOO_LATE: Reply = {
  kind: 'unsent',
  reason: { code: 'deadline_passed', message: 'not sent: its deadline passed before it could leave' },
};

export interface Outgoing {
  body: Row;
  deadline: number;
  isClosing: boolean;
}

interface Pending extends Outgoing {
  settle(verdict: Verdict): void;
}

interface Permitted {
  order: Pending;
  permits: Permit[];
}

/** Sends each order at most once. Those handed over in one tick share requests, and a lone one waits for nothing. */
export function createOrderSender(dependencies: {
  session: Session;
  now(): number;
  redact: Redact;
}): (order: Outgoing) => Promise<Verdict> {
  const { session, now, redact } = dependencies;
  const { connection, rest, limits } = session;
  let gathered: Pending[] = [];
  /** Instruments of a batch that was refused as a whole. The next order of each goes alone, for its own verdict. */
  const suspects = new Set<unknown>();

  const accountLimit = (): RateLimit => limits.get('orders', ACCOUNT_ORDER_LIMIT);
  const timeLeftMs = (deadline: number): number => Math.min(deadline - now(), MAX_TIME_TO_DEADLINE_MS);

  function settle(order: Pending, reply: Reply, isAlone: boolean): void {
    const verdict = verdictOf(reply, { request: order.body, ids: IDS, isAlone }, redact);
    const { placement } = verdict;
    const mayBeAnothersFault = !isAlone && verdict.isOfWholeRequest && placement.kind === 'refused';
    if (mayBeAnothersFault && placement.remedy !== 'retry' && placement.remedy !== 'fix_key') {
      suspects.add(order.body.instId);
      placement.remedy = 'retry';
    }
    order.settle(verdict);
  }

  async function sendAlone(order: Pending): Promise<void> {
    const { body, deadline, isClosing } = order;
    const permits: Permit[] = [];
    for (const getLimit of [(): RateLimit => rest.limit('privatePostTradeOrder', body), accountLimit]) {
      const limit = getLimit();
      const permit = limit.take() ?? (await limit.wait(timeLeftMs(deadline), isClosing));
      if (permit) permits.push(permit);
      if (!permit || deadline <= now()) {
        for (const unused of permits) unused.giveBack();
        return settle(order, permit ? TOO_LATE : NO_ROOM, true);
      }
    }
    const timing = { expTime: deadline, timeoutMs: timeLeftMs(deadline) + REPLY_GRACE_MS };
    const reply = await connection.send('privatePostTradeOrder', body, timing);
    for (const permit of permits) permit.spend();
    settle(order, reply, true);
  }

  async function sendBatch(batch: readonly Permitted[]): Promise<void> {
    if (batch.length === 1 && batch[0]) {
      for (const permit of batch[0].permits) permit.giveBack();
      return sendAlone(batch[0].order);
    }
    const deadline = Math.min(...batch.map(({ order }) => order.deadline));
    const timing = { expTime: deadline, timeoutMs: timeLeftMs(deadline) + REPLY_GRACE_MS };
    const bodies = batch.map(({ order }) => order.body);
    const reply = await connection.send('privatePostTradeBatchOrders', bodies, timing);
    for (const { order, permits } of batch) {
      for (const permit of permits) permit.spend();
      settle(order, reply, false);
    }
  }

  /** Null for an order that would have to wait, which must not hold up a batch. */
  function takeBatchPermits(order: Pending): Permit[] | null {
    const ofInstrument = rest.limit('privatePostTradeBatchOrders', order.body).take();
    const ofAccount = ofInstrument && accountLimit().take();
    if (ofInstrument && ofAccount) return [ofInstrument, ofAccount];
    ofInstrument?.giveBack();
    return null;
  }

  function flush(): void {
    const orders = gathered.sort((a, b) => Number(b.isClosing) - Number(a.isClosing) || a.deadline - b.deadline);
    gathered = [];
    const batches: Permitted[][] = [];
    for (const order of orders) {
      const goesAlone = suspects.delete(order.body.instId) || orders.length === 1 || order.deadline <= now();
      const permits = goesAlone ? null : takeBatchPermits(order);
      if (!permits) {
        void sendAlone(order);
        continue;
      }
      const isNear = (other: Permitted): boolean =>
        Math.abs(other.order.deadline - order.deadline) <= MAX_DEADLINE_SPREAD_MS;
      const batch = batches.find((each) => each.length < MAX_BATCH_SIZE && each.every(isNear));
      if (batch) batch.push({ order, permits });
      else batches.push([{ order, permits }]);
    }
    for (const batch of batches) void sendBatch(batch);
  }

  return (order: Outgoing): Promise<Verdict> =>
    new Promise((resolve) => {
      if (gathered.push({ ...order, settle: resolve }) === 1) atEndOfTick(flush);
    });
}
