import type { Fault } from '../stand-in/faults.js';
import type { Service } from './service.js';

/** The result resolves once an order has met the fault, and been carried out if it is to be. */
export function injectOnOrder(service: Service, fault: Omit<Fault, 'route'>): () => Promise<unknown> {
  const armed = service.standIn.inject({ route: 'place', ...fault });
  return () => service.until(() => armed.hits > 0, 'an order to reach the stand-in');
}

/** Drops every request and stream until the result is called. */
export function cutOff({ standIn }: Service): () => void {
  const outage = standIn.inject({ route: '*', reply: 'reset', times: Number.POSITIVE_INFINITY });
  standIn.streams.refuse();
  standIn.streams.cut();
  return () => {
    outage.remove();
    standIn.streams.refuse(false);
  };
}

/** A reply that the stand-in holds back until `release` is called. */
export function heldReply(): { until: Promise<void>; release(): void } {
  let release = () => {};
  const until = new Promise<void>((resolve) => {
    release = resolve;
  });
  return { until, release };
}
