import type { Instrument } from '../domain/instrument.js';
import type { Position } from '../position/explain.js';
import { marketSlice, sizeText, type Trading } from './plan.js';
import { repeatedRefusal } from './setbacks.js';
import type { Snapshot } from './snapshot.js';
import type { PartStep, Send } from './step.js';

type Extras = Partial<Pick<Send, 'attachedStopPrice' | 'notAfter' | 'progress'>>;

/** The next order of a plan, which for a large market order is one slice. */
export function send(
  { attempts, holdings }: Pick<Snapshot, 'attempts' | 'holdings'>,
  instrument: Instrument,
  position: Position | null,
  plan: Trading,
  extras: Extras,
): PartStep {
  const { type, size: wholeSize, price } = plan.order;
  const valuedAt = price ?? position?.entryPrice;
  const order = {
    ...plan.order,
    size: type === 'market' && valuedAt ? marketSlice(instrument, wholeSize, valuedAt) : wholeSize,
  };
  const workings = [...plan.workings];
  if (order.size.lt(wholeSize)) {
    workings.push(
      `That is above OKX's cap on market orders, so this order carries ${sizeText(instrument, order.size)}.`,
    );
  }
  if (extras.attachedStopPrice) workings.push(`A stop-loss at ${extras.attachedStopPrice} is attached.`);

  const userSizes = { long: '0', short: '0' };
  for (const { side, size } of holdings.users) userSizes[side] = size.toFixed();
  const takesOver = !holdings.own && instrument.kind !== 'spot';
  const defaults = { attachedStopPrice: null, notAfter: null, progress: null };
  return (
    repeatedRefusal(attempts, order) ?? {
      kind: 'send',
      order,
      wholeSize,
      currency: instrument.settleCurrency,
      workings,
      userSizes: takesOver ? userSizes : null,
      ...defaults,
      ...extras,
    }
  );
}
