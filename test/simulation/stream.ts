import type { Push } from '../../src/domain/exchange.js';
import { createPushReader } from '../../src/exchange/okx/account-pushes.js';
import { createOddRows } from '../../src/exchange/okx/odd-rows.js';
import { createSleepCheck } from '../../src/exchange/okx/sleep-check.js';
import { balanceOf } from '../stand-in/reads.js';
import type { Position } from '../stand-in/records.js';
import { orderPush, positionRow } from '../stand-in/rows.js';
import type { Life } from './life.js';
import { createRandom } from './random.js';
import type { World } from './world.js';

/** How long the adapter trusts a stream that sends no frame. */
export const SILENCE_MS = 5000;
export const LONGEST_PUSH_DELAY_MS = 1000;
const SNAPSHOT_EVERY_MS = 5000;
const SNAPSHOT = { eventType: 'snapshot', curPage: 1, lastPage: true };
const NO_LOG = { debug() {}, info() {}, warn() {}, error() {} };

export type Streams = ReturnType<typeof createStreams>;

function describe(push: Push): string {
  if (push.kind === 'stream') return push.isUp ? 'up' : 'down';
  if (push.kind === 'order') return `${push.order.exchangeOrderId} ${push.order.state} ${push.order.filledSize}`;
  if (push.kind === 'odd_row') return push.reason.message;
  if (push.kind === 'balance') return '';
  const rows = push.positions.map(({ instrument, leg, signedSize }) => `${instrument} ${leg} ${signedSize}`);
  return `${push.isComplete ? 'all: ' : ''}${rows.join(', ')}`;
}

/** The account's stream as the adapter hands it on: cut, silent, late, repeated and out of order. */
export function createStreams(world: World) {
  const { account, mix, timeline } = world;
  const random = createRandom(world.seed, 'stream');
  const { between, chance, pick } = random;
  const breaks = Array.from({ length: mix.streamBreaks }, () => world.drawMoment(random));
  const strikes = () => world.isStormy() && chance(mix.pushDisorderRate);

  function subscribe(life: Life, listener: (push: Push) => void) {
    /** Null while nothing gets through. A push is lost with the connection that it was sent on. */
    let connection: { lastArrivalAt: number; hasSlept(): boolean } | null = null;
    let changed: { positions: Set<Position>; currencies: Set<string> } | null = null;
    let isSubscribed = true;
    const after = (delayMs: number, act: () => void) => life.clock.after(delayMs, () => isSubscribed && act());

    function tell(push: Push): void {
      world.trace?.(`push  ${push.kind} ${describe(push)}`);
      listener(push);
    }

    function send(push: Push): void {
      const sentOn = connection;
      if (!sentOn) return;
      const deliver = (delayMs: number) =>
        after(delayMs, () => {
          dropIfStale();
          if (connection === sentOn) tell(push);
        });
      sentOn.lastArrivalAt = Math.max(sentOn.lastArrivalAt, timeline.now() + between(1, mix.latencyMs));
      const inTurnMs = sentOn.lastArrivalAt - timeline.now() + (world.planned?.pushDelayMs(push) ?? 0);
      const [isLate, isRepeated] = [strikes(), strikes()];
      if (isLate) world.trouble('push reordered');
      if (isRepeated) world.count('push repeated');
      deliver(inTurnMs + (isLate ? between(1, LONGEST_PUSH_DELAY_MS) : 0));
      if (isRepeated) deliver(inTurnMs + between(0, 6000));
    }

    const oddRows = createOddRows({ log: NO_LOG, redact: String });
    oddRows.subscribe(send);
    const readPush = createPushReader({ now: timeline.now, listener: send, oddRows, redact: String });
    const lacksPositions = account.rules.missingChannels.includes('positions');

    function publish(channel: string, rows: object[], isComplete = false): void {
      readPush(channel, { ...(isComplete && SNAPSHOT), data: account.parts.context.troubles.asSent(channel, rows) });
    }

    function sendState(positions: Position[], currencies: string[] | null): void {
      const isComplete = currencies === null;
      const rows = positions.map((held) => positionRow(held, account.parts.ledger.leverage(held)));
      if (!lacksPositions && (isComplete || rows.length > 0)) publish('positions', rows, isComplete);
      publish('account', [balanceOf(account.parts, currencies)], isComplete);
    }

    function sendSnapshots(on: typeof connection): void {
      if (connection !== on) return;
      sendState(account.parts.ledger.openPositions(), null);
      after(SNAPSHOT_EVERY_MS, () => sendSnapshots(on));
    }

    function connect(): void {
      connection = { lastArrivalAt: 0, hasSlept: createSleepCheck(life.clock) };
      tell({ kind: 'stream', isUp: true, ...(lacksPositions && { lacksPositions }) });
      sendSnapshots(connection);
    }

    function dropIfStale(): void {
      if (!connection?.hasSlept()) return;
      connection = null;
      tell({ kind: 'stream', isUp: false });
      after(pick([100, 1000]), connect);
    }

    function breakOff(): void {
      if (!connection) return;
      connection = null;
      const isSilent = chance(0.5);
      world.trouble(isSilent ? 'stream silent' : 'stream cut');
      after(isSilent ? SILENCE_MS : between(0, mix.latencyMs), () => {
        tell({ kind: 'stream', isUp: false });
        after(pick([100, 1000, 6000]), connect);
      });
    }

    const stopListening = account.onChange((change) => {
      if (!connection || life.isOver) return;
      if (change.kind === 'order') publish('orders', [orderPush(change.order, change.fill)]);
      if (change.kind !== 'position' && change.kind !== 'balance') return;
      if (!changed) {
        const gathered = { positions: new Set<Position>(), currencies: new Set<string>() };
        changed = gathered;
        after(between(1, 50), () => {
          changed = null;
          sendState([...gathered.positions], [...gathered.currencies]);
        });
      }
      if (change.kind === 'position') changed.positions.add(change.position);
      else changed.currencies.add(change.ccy);
    });

    tell({ kind: 'stream', isUp: false });
    if (mix.hasStream) after(mix.latencyMs * 3, connect);
    for (const at of breaks) if (at > timeline.now()) after(at - timeline.now(), breakOff);
    function unsubscribe(): void {
      isSubscribed = false;
      connection = null;
      stopListening();
    }
    return { unsubscribe, dropIfStale };
  }

  return (life: Life) => {
    let latest: ReturnType<typeof subscribe> | null = null;
    return {
      subscribe(listener: (push: Push) => void): () => void {
        latest = subscribe(life, listener);
        return latest.unsubscribe;
      },
      dropIfStale: () => latest?.dropIfStale(),
    };
  };
}
