import { decimal } from '../../src/domain/decimal.js';
import { instrumentName } from '../../src/domain/instrument.js';
import type { Order } from '../../src/domain/order.js';
import { draftOrder } from '../../src/domain/order-draft.js';
import type { OpenPosition } from '../../src/domain/position-record.js';
import type { Bot } from '../../src/domain/settings.js';
import type { Signal } from '../../src/domain/signal.js';
import { baseTerms } from '../../src/exchange/base-terms.js';
import { assume } from '../../src/planning/assumed.js';
import { decide } from '../../src/planning/decide.js';
import { NO_OTHER_INSTRUMENTS } from '../../src/planning/sizing/funds.js';
import type { Attempts, Snapshot } from '../../src/planning/snapshot.js';
import type { Step } from '../../src/planning/step.js';
import { EMPTY_STATE } from '../../src/position/change.js';
import { recordedPosition } from '../../src/position/explain.js';
import { opened } from '../../src/position/open-position.js';
import { makeBot } from '../alert/fixtures.js';
import { makeInstrument, NO_MEMORY, STAMP } from './fixtures.js';

export const NO_ATTEMPTS: Attempts = {
  tried: new Map(),
  setback: null,
  refusals: {},
  firstRefusedAt: null,
  tooLargeSize: null,
  heldUpBy: null,
};

export const SPOT = { ...makeInstrument({ contractValue: '1' }), ...instrumentName('BTC-USDT') };

type Scene = Partial<Omit<Snapshot, 'bot'>> & {
  bot?: Partial<Bot>;
  signal?: Signal;
  /** The size of a long from 50,000. */
  long?: number;
  position?: Partial<OpenPosition>;
};

/** A snapshot with everything read, at a price of 50,000. With no signal, the task is to reconcile. */
export function scene({ bot, signal, long, position, ...fields }: Scene): Snapshot {
  const price = decimal(50_000);
  const identity = { id: 'p', side: 'long', leg: 'net', openedAt: 0, openedByStamp: null } as const;
  const held = long ? { ...opened(identity, { size: decimal(long), price }), ...position } : null;
  const state = { ...EMPTY_STATE, ...fields.state, position: held };
  const instrument = fields.instrument ?? makeInstrument();
  const execution = signal && { id: 'e', alertId: 'a', signal, progress: null, warnings: [] };
  return {
    now: STAMP,
    bot: makeBot(bot),
    name: instrument,
    terms: baseTerms(instrument),
    instrument,
    contract: null,
    positionFailure: null,
    leverageSharedWith: null,
    task: execution ? { kind: 'signal', execution } : { kind: 'reconcile' },
    attempts: NO_ATTEMPTS,
    memory: NO_MEMORY,
    orders: [],
    restingStamps: new Map(),
    lastFillAt: 0,
    lastCancelAt: 0,
    priceJumpedAt: 0,
    outage: null,
    holdings: { own: recordedPosition(state), users: [], isUnconfirmed: false },
    positionSource: 'read',
    holdsOtherMarginMode: false,
    hasBuiltinPrices: false,
    alarmPrice: null,
    quote: { bid: price, ask: price, last: price },
    balance: { available: decimal(1_000_000), equity: decimal(1_000_000), isExact: true },
    coins: undefined,
    leverage: makeBot(bot).leverage,
    otherInstruments: NO_OTHER_INSTRUMENTS,
    isPaused: false,
    ...fields,
    state,
  };
}

function order(clientOrderId: string, fields: Partial<Order> & Pick<Order, 'size'>): Order {
  const owner = {
    account: 'main',
    mode: 'live',
    bot: 'trend',
    instrument: 'BTC-USDT-SWAP',
    marginMode: 'cross',
  } as const;
  const closing = { purpose: 'exit', side: 'sell', reduceOnly: true, state: 'live' } as const;
  return draftOrder({
    ...owner,
    ...closing,
    clientOrderId,
    exchangeOrderId: clientOrderId,
    createdAt: STAMP,
    ...fields,
  });
}

export const restingExit = (id: string, size: number, fields: Partial<Order> = {}) =>
  order(id, { type: 'limit', price: '51000', size: String(size), ...fields });

export const restingEntry = (id: string, size: number) =>
  restingExit(id, size, { purpose: 'entry', side: 'buy', reduceOnly: false, price: '48000', plannedPrice: '48000' });

export const stop = (id: string, size: number, stopLossPrice: string, fields: Partial<Order> = {}) =>
  order(id, {
    purpose: 'stop_loss',
    size: String(size),
    trigger: { kind: 'bracket', stopLossPrice, takeProfitPrice: null },
    ...fields,
  });

export function words(step: Step): string {
  switch (step.kind) {
    case 'read':
      return `read ${step.needs.join(', ')}`;
    case 'send':
      return `${step.order.side} ${step.order.size}${step.order.purpose === 'stop_loss' ? ' for the stop' : ''}`;
    case 'cancel':
      return `cancel ${step.orders.map(({ clientOrderId }) => clientOrderId).join(', ')}: ${step.reason.code}`;
    case 'shrink':
      return `shrink ${step.order.clientOrderId} to ${step.size}`;
    case 'place_stop':
      return `place ${step.stop.size} ${Object.values(step.stop.trigger).filter(Boolean).join(' ')}`;
    case 'amend_stop':
      return `amend ${step.stop.clientOrderId} to ${step.to.size}`;
    case 'note':
      return step.fact.kind;
    case 'wait':
      return `wait: ${step.reason.code}`;
    case 'finish':
      return [step.status, step.reason?.code].filter(Boolean).join(': ');
    default:
      return step.kind;
  }
}

/** Every step until the task is over or waits, if the exchange does as it is asked. Routine reads are left out. */
export function stepsOf(start: Snapshot): string[] {
  const steps: string[] = [];
  for (let snapshot = start; steps.length < 50; ) {
    const step = decide(snapshot);
    steps.push(words(step));
    if (step.kind === 'wait' || step.kind === 'finish' || step.kind === 'rest' || step.kind === 'idle') break;
    snapshot = assume(snapshot, step);
  }
  return steps.filter((step) => !['begin', 'read pause', 'read quote'].includes(step));
}
