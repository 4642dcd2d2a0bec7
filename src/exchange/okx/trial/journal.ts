import { randomBytes } from 'node:crypto';
import type { Decimal } from '../../../domain/decimal.js';
import type { OrderReport, Placement } from '../../../domain/exchange.js';
import type { OrderSide } from '../../../domain/order.js';
import type { MarginMode } from '../../../domain/settings.js';
import type { Subject } from './subject.js';

/** Unlike the ids of the bridge's own orders and stops, so that a running bridge takes these for the user's. */
const ID_PREFIX = 'trial';

interface Sent {
  subject: Subject;
  marginMode: MarginMode;
  side: OrderSide;
  size: Decimal;
  clientOrderId: string;
  /** Null until OKX has answered, and for a stop that an order carries. */
  placement: Placement | null;
  /** On OKX's clock. Until then it may still turn up, although OKX does not know it. */
  mayAppearUntil: number;
  /** Null while it may still trade. Then the final reports of the orders that it came to. */
  ended: OrderReport[] | null;
  /** A clean-up has since seen that nothing of it is left. */
  isCleared: boolean;
}

export type SentOrder = Sent;

export interface SentStop extends Sent {
  /** The order that carries it. */
  parent: SentOrder | null;
  /** It fired, and OKX does not say what it traded. */
  isUntraced: boolean;
}

export interface ChangedLeverage {
  subject: Subject;
  before: Decimal;
  /** As `mayAppearUntil`, for a change that OKX did not answer. */
  mayChangeUntil: number;
}

/** All that the trial has asked of OKX. Each thing is entered before it is sent, so that clean-up misses nothing. */
export interface Journal {
  orders: SentOrder[];
  stops: SentStop[];
  /** Cross leverages that are not known to be as they were. */
  leverages: Set<ChangedLeverage>;
  newId(): string;
}

export function createJournal(): Journal {
  const mark = randomBytes(6).toString('hex');
  let count = 0;
  return { orders: [], stops: [], leverages: new Set(), newId: (): string => `${ID_PREFIX}${mark}n${++count}` };
}

/** Whether this run or an earlier one gave that id. */
export function isTrialId(id: string | null): boolean {
  return new RegExp(`^${ID_PREFIX}[0-9a-f]{12}n\\d+$`).test(id ?? '');
}

export function exchangeIdOf({ placement }: Sent): string | null {
  return placement?.kind === 'accepted' ? placement.exchangeOrderId : null;
}

export function isFinal({ state }: OrderReport): boolean {
  return state === 'filled' || state === 'canceled';
}
