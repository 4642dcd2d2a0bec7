import type { Decimal, DecimalText } from '../domain/decimal.js';
import type { EndStatus, Progress } from '../domain/execution.js';
import type { Failure } from '../domain/market.js';
import type { Order, StopPurpose } from '../domain/order.js';
import type { AlertMemory } from '../domain/position-record.js';
import type { Reason, Warning } from '../domain/reason.js';
import type { Side } from '../domain/signal.js';
import type { Ending, OrderIntent, StopIntent } from './plan.js';
import type { Attempts, Need, Trial, TrialFailure } from './snapshot.js';

export interface Send {
  kind: 'send';
  order: OrderIntent;
  /** All that is left to trade, of which a large order carries one slice. */
  wholeSize: Decimal;
  /** What pays for it, or what it is sold for. */
  currency: string;
  attachedStopPrice: DecimalText | null;
  /** An entry is not placed after this. */
  notAfter: number | null;
  /** What the user holds, where the bot holds nothing: the order's first fill takes it over. */
  userSizes: Record<Side, DecimalText> | null;
  /** The execution's, from this order on. */
  progress: Progress | null;
  /** The arithmetic, a sentence a step. */
  workings: string[];
}

/** A step after which the same task is decided on again. */
export type Action =
  | { kind: 'read'; needs: Need[] }
  | { kind: 'sleep'; until: number }
  /** An execution's turn has come. */
  | { kind: 'begin'; progress: Progress; memory: AlertMemory; warnings: Warning[] }
  | { kind: 'warn'; warnings: Warning[] }
  | { kind: 'note'; fact: { kind: 'stop_activated' } | { kind: 'stop_fired'; purpose: StopPurpose } }
  | { kind: 'set_leverage'; leverage: Decimal }
  | Send
  /** Of limit orders, or of stops. */
  | { kind: 'cancel'; orders: Order[]; reason: Reason }
  | { kind: 'shrink'; order: Order; size: Decimal }
  | { kind: 'place_stop'; stop: StopIntent; trial: `place ${string}` }
  | { kind: 'amend_stop'; stop: Order; to: StopIntent };

/** Nothing can be done until the exchange answers, so the task starts afresh after a back-off. */
export interface Wait {
  kind: 'wait';
  reason: Reason;
}

export interface Finish {
  kind: 'finish';
  status: EndStatus;
  /** What the status would be had nothing filled before. */
  endedAs: EndStatus;
  reason: Reason | null;
}

/** The execution's limit order is on the order book. */
export interface Rest {
  kind: 'rest';
  order: Order;
}

/** Prices at which a position needs another look. */
export interface Alarm {
  positionId: string;
  atOrBelow: Decimal | null;
  atOrAbove: Decimal | null;
}

/** What rests is what should, or as near as can be had for now. */
export interface Idle {
  kind: 'idle';
  failure: Failure | null;
  /** Some of the position lacks a stop that the settings ask for. */
  isExposed: boolean;
  /** When a time limit is next up. */
  until: number | null;
  alarm: Alarm | null;
}

export type Step = Action | Wait | Finish | Rest | Idle;

/** Whether the same task is decided on again after the step. */
export function isAction(step: Step): step is Action {
  return IS_ACTION[step.kind];
}

const IS_ACTION: { [Kind in Step['kind']]: Kind extends Action['kind'] ? true : false } = {
  read: true,
  sleep: true,
  begin: true,
  warn: true,
  note: true,
  set_leverage: true,
  send: true,
  cancel: true,
  shrink: true,
  place_stop: true,
  amend_stop: true,
  wait: false,
  finish: false,
  rest: false,
  idle: false,
};

/** How a part of a task can come out. */
export type PartStep = Action | Wait | Ending;

export function wait({ code, message }: Reason): Wait {
  return { kind: 'wait', reason: { code, message } };
}

export function failureOf({ tried }: Attempts, trials: readonly Trial[]): TrialFailure | null {
  for (const trial of trials) {
    const failure = tried.get(trial);
    if (failure) return failure;
  }
  return null;
}

/** Reads what is missing, unless one of those reads has failed already. */
export function read(attempts: Attempts, ...needs: Need[]): Action | Wait {
  const failure = failureOf(attempts, needs);
  return failure ? wait(failure) : { kind: 'read', needs };
}

/** Reads what has not been tried, whatever then comes of it. */
export function tryReading({ tried }: Attempts, ...needs: Need[]): Action | null {
  const untried = needs.filter((need) => !tried.has(need));
  return untried.length > 0 ? { kind: 'read', needs: untried } : null;
}

/** Null once all of them have been read. */
export function mustRead(attempts: Attempts, ...needs: Need[]): Action | Wait | null {
  const failure = failureOf(attempts, needs);
  return failure ? wait(failure) : tryReading(attempts, ...needs);
}

/** Cancels those that have not been tried. */
export function tryCanceling({ tried }: Attempts, orders: readonly Order[], reason: Reason): Action | null {
  const untried = orders.filter(({ clientOrderId }) => !tried.has(`cancel ${clientOrderId}`));
  return untried.length > 0 ? { kind: 'cancel', orders: untried, reason } : null;
}

export function cancelFailureOf(attempts: Attempts, orders: readonly Order[]): Failure | null {
  return failureOf(
    attempts,
    orders.map(({ clientOrderId }): Trial => `cancel ${clientOrderId}`),
  );
}
