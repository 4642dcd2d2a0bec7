import { fillsText, toldOutcome } from '../../domain/alert-outcome.js';
import type { AlertView, ExecutionView } from '../../domain/audit.js';
import { outcomeText } from '../../domain/trade-words.js';
import { plainWords } from '../format/plain-words.js';
import { STATUSES } from './statuses.js';

/** What one bot did about an alert: what traded, or else why nothing did. */
export function outcomeOf(alert: AlertView, execution: ExecutionView): string {
  const { reason, status } = execution;
  const told = toldOutcome(alert, execution);
  if (told) return plainWords(outcomeText(execution.instrument, told)).text;
  const parts = [fillsText(execution), reason && plainWords(reason.message).text];
  return parts.filter(Boolean).join(' ') || STATUSES[status].meaning;
}
