import { type DecimalText, decimal } from '../../domain/decimal.js';
import type { StopReport } from '../../domain/exchange.js';
import type { Order, Trigger } from '../../domain/order.js';
import { DORMANT, isLeftDormant } from '../../planning/diff-stops.js';
import { hasOutlived } from '../../planning/resting.js';
import type { Lane } from '../lane/lane.js';
import { triggerText } from '../wording.js';
import { type FactParts, noteStopFact } from './stop-fills.js';

export type StopChangeParts = FactParts & Pick<Lane, 'orders' | 'note' | 'amendedFrom'>;

type Bracket = Trigger & { kind: 'bracket' };
const LEGS = ['stopLossPrice', 'takeProfitPrice'] as const;

export function isAsStored({ trigger, size }: Order, report: StopReport): boolean {
  return report.size?.eq(size) !== false && changedLegs(trigger, report.trigger).length === 0;
}

/** Takes in what the user, or the price, has done to a stop while it rested. */
export function noteChanges(parts: StopChangeParts, stop: Order, report: StopReport): void {
  const { keeper, orders, note, amendedFrom } = parts;
  const { trigger } = stop;
  if (!trigger || hasOutlived(stop, keeper.state)) return;
  if (!stop.cancellation && report.size && !report.size.eq(stop.size))
    orders.update(stop, { size: report.size.toFixed() });
  if (trigger.kind === 'trailing') {
    const isNews = report.isActive && trigger.activationPrice !== null && !keeper.state.position?.isTrailingActive;
    if (isNews) noteStopFact(parts, { kind: 'stop_activated' });
    if (!stop.cancellation && isLeftDormant(stop, report, keeper.state)) orders.update(stop, { cancellation: DORMANT });
    return;
  }
  // A change of the bridge's own may have been carried out although no answer said so.
  const unasked = stop.amendingTo ? changedLegs(stop.amendingTo, report.trigger) : LEGS;
  const legs = changedLegs(trigger, report.trigger).filter((leg) => unasked.includes(leg));
  if (legs.length === 0 || report.trigger?.kind !== 'bracket') return;
  const moved: Omit<Bracket, 'kind'> = { stopLossPrice: null, takeProfitPrice: null };
  const rests = { ...trigger };
  for (const leg of legs) moved[leg] = rests[leg] = report.trigger[leg];
  orders.update(stop, { trigger: rests });

  // A leg that was removed is put back. And OKX may not have carried out the bridge's own change yet, or at all.
  const earlier = amendedFrom.get(stop);
  if (legs.every((leg) => moved[leg] === null) || (earlier && changedLegs(earlier, rests).length === 0)) return;
  const message = `${stop.instrument}: a stop was moved on OKX to ${triggerText({ kind: 'bracket', ...moved })}. It stays there until this position closes.`;
  note('stop_moved', stop.alertId, message, { clientOrderId: stop.clientOrderId, ...moved });
  noteStopFact(parts, { kind: 'stop_moved', ...moved });
}

/** The legs of a bracket that have been moved or removed. */
function changedLegs(was: Trigger | null, is: Trigger | null): (typeof LEGS)[number][] {
  if (was?.kind !== 'bracket' || is?.kind !== 'bracket') return [];
  const hasChanged = (from: DecimalText | null, to: DecimalText | null): boolean =>
    from !== null && (to === null || !decimal(from).eq(to));
  return LEGS.filter((leg) => hasChanged(was[leg], is[leg]));
}
