import type { Owner } from './owner.js';
import type { Reason } from './reason.js';
import type { Move } from './signal.js';

interface Addressed extends Owner {
  /** A later request with the same id takes this one's place. */
  id: string;
  /** On the host's clock. */
  requestedAt: number;
}

export interface CancelRequest extends Addressed {
  kind: 'cancel';
  instrument: string;
  clientOrderId: string;
  reason: Reason;
}

export interface PotResetRequest extends Addressed {
  kind: 'reset_pot';
}

/** What an alert asked for, as far as that can be told. */
export interface Intent {
  move: Move;
  /** Null where its timestamp cannot be read. */
  stampedAt: number | null;
}

/** A refused alert, which the user must hear of if it would have closed or reduced the bot's position. */
export interface RefusalNotice extends Addressed, Intent {
  kind: 'refusal';
  instrument: string;
  reason: Reason;
  /** Null where the refusal was not recorded. */
  alertId: string | null;
  /** Null for an alert that could not be read whole. */
  fingerprint: string | null;
}

/**
 * Something for the instance that trades an account to do, from any instance. It is stored until that instance has
 * taken it into its own records, so it outlives a crash.
 */
export type AccountRequest = CancelRequest | PotResetRequest | RefusalNotice;

/** The reason codes of an order that the operator has had canceled. */
export const CANCELED_BY_OPERATOR = 'canceled_by_operator';
export const FLATTENED = 'flattened';
