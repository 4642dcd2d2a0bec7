import type { DecimalText } from './decimal.js';
import type { Reason, Warning } from './reason.js';
import type { Mode } from './settings.js';
import type { Signal, Sizing } from './signal.js';

const ENDS = ['filled', 'partial', 'canceled', 'skipped', 'denied', 'rejected', 'expired', 'abandoned'] as const;

export const EXECUTION_STATUSES = ['queued', 'running', 'resting', 'unknown', ...ENDS] as const;

export type ExecutionStatus = (typeof EXECUTION_STATUSES)[number];
export type EndStatus = (typeof ENDS)[number];

const NEXT_STATUSES: Partial<Record<ExecutionStatus, readonly ExecutionStatus[]>> = {
  queued: ['running', 'abandoned'],
  running: ['unknown', 'resting', ...ENDS],
  unknown: ['running', 'abandoned'],
  // A limit exit whose time is up runs again, at market.
  resting: ['running', 'filled', 'partial', 'canceled', 'abandoned'],
};

export function executionMayBecome(from: ExecutionStatus, to: ExecutionStatus): boolean {
  return NEXT_STATUSES[from]?.includes(to) ?? false;
}

export function isExecutionOpen(execution: { status: ExecutionStatus }): boolean {
  return execution.status in NEXT_STATUSES;
}

/** What an execution has decided so far, so that a restart comes to the same result. */
export interface Progress {
  /** The entry's sizing, with the closing leg of a strategy's reversal taken out. */
  entrySizing: Sizing | null;
  entryWorking: string | null;
  /** The whole size of the entry and of the exit, which hold once any of it has filled. A null exit closes all. */
  entrySize: DecimalText | null;
  exitSize: DecimalText | null;
  /** The strategy's position before a partial exit in its own units, where that is known. */
  strategySize: Sizing | null;
  /** False for a strategy alert that does not start where the last one left off. */
  followsOn?: boolean;
  /** Why a limit exit is for less than was asked. */
  shortfall: Reason | null;
}

/** One bot's handling of one alert. */
export interface Execution {
  id: string;
  alertId: string;
  bot: string;
  account: string;
  mode: Mode;
  instrument: string;
  signal: Signal;
  /** Equal for two alerts that are the same to this bot. */
  fingerprint: string;
  /** On the host's clock. */
  receivedAt: number;
  status: ExecutionStatus;
  reason: Reason | null;
  warnings: Warning[];
  /** Null until its turn comes. */
  progress: Progress | null;
}
