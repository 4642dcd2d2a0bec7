import type { ExecutionStatus } from '../../domain/execution.js';
import type { Tone } from '../parts/badge.js';

export type AlertStatus = ExecutionStatus | 'refused';

export const STATUSES: Record<AlertStatus, { tone: Tone; meaning: string }> = {
  filled: { tone: 'good', meaning: 'It traded in full.' },
  partial: { tone: 'warn', meaning: 'Only part of it traded.' },
  resting: { tone: 'info', meaning: 'Its limit order is waiting to fill.' },
  queued: { tone: 'info', meaning: 'It is waiting for its turn.' },
  running: { tone: 'info', meaning: 'It is being planned or sent.' },
  unknown: { tone: 'bad', meaning: 'OKX’s answer was lost, and the order is being looked up.' },
  skipped: { tone: 'plain', meaning: 'There was nothing to do.' },
  canceled: { tone: 'plain', meaning: 'Its order was canceled before any fill.' },
  denied: { tone: 'warn', meaning: 'A rule of the bridge stopped it.' },
  rejected: { tone: 'bad', meaning: 'The exchange would not take the order.' },
  expired: { tone: 'bad', meaning: 'The entry could not be sent in time.' },
  abandoned: { tone: 'warn', meaning: 'A change of settings left it without a bot.' },
  refused: { tone: 'bad', meaning: 'The bridge did not accept it, so nothing traded.' },
};
