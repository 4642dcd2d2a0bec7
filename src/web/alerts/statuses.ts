import type { ExecutionStatus } from '../../domain/execution.js';
import type { Tone } from '../parts/badge.js';

export type AlertStatus = ExecutionStatus | 'refused';

export const STATUSES: Record<AlertStatus, { tone: Tone; label: string; meaning: string }> = {
  filled: { tone: 'good', label: 'Filled', meaning: 'It traded in full.' },
  partial: { tone: 'warn', label: 'Partly filled', meaning: 'Only part of it traded.' },
  resting: { tone: 'info', label: 'Waiting to fill', meaning: 'Its limit order is waiting to fill.' },
  refused: { tone: 'bad', label: 'Refused', meaning: 'The bridge did not accept the message, so nothing traded.' },
  denied: { tone: 'warn', label: 'Denied by a rule', meaning: 'One of the bot’s rules kept it from trading.' },
  rejected: { tone: 'bad', label: 'Rejected by OKX', meaning: 'The exchange would not take the order.' },
  expired: { tone: 'bad', label: 'Too late', meaning: 'The entry could not be sent in time.' },
  skipped: { tone: 'plain', label: 'Nothing to do', meaning: 'There was nothing to do.' },
  canceled: { tone: 'plain', label: 'Canceled', meaning: 'Its order was canceled before any fill.' },
  abandoned: { tone: 'warn', label: 'Abandoned', meaning: 'A change of settings left it without a bot.' },
  queued: { tone: 'info', label: 'Waiting its turn', meaning: 'It is waiting for its turn.' },
  running: { tone: 'info', label: 'Being sent', meaning: 'Its order is being worked out or sent.' },
  unknown: { tone: 'bad', label: 'No answer yet', meaning: 'OKX’s answer was lost, and the order is being looked up.' },
};
