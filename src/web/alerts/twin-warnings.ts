import type { EventView } from '../../domain/audit.js';
import type { Warning } from '../../domain/reason.js';

/** A twin comes after its alert is stored, so it is among the events and not the execution's warnings. */
export function twinWarnings(events: readonly EventView[], bot: string): Warning[] {
  const twin = events.find(
    (event) => event.type === 'problem' && event.bot === bot && event.data.code === 'twin_alert',
  );
  return twin ? [{ code: 'twin_alert', message: twin.message, isProblem: true }] : [];
}
