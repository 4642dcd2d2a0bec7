import { expiryDayOf } from '../../domain/instrument.js';
import { openOrders } from '../../domain/order-lists.js';
import type { Reason } from '../../domain/reason.js';
import { CANCELED_BY_OPERATOR, FLATTENED } from '../../domain/request.js';
import { isBeyondDoubt, isExplained } from '../../position/vanishing.js';
import { unheldPositions } from '../account/other-positions.js';
import { ODD_ROW } from '../account/problems.js';
import { changeText } from '../wording.js';
import type { Lane } from './lane.js';
import { CLOSED, listStoredProblems, subjectOf } from './stored-problems.js';

type ChangeParts = Pick<Lane, 'keeper' | 'positions' | 'siblings' | 'exchange'>;
export type ProblemParts = ChangeParts & Pick<Lane, 'problems' | 'holdings' | 'fills'>;

/** Has the problems of a position follow its record and its orders. */
export function reviewProblems(parts: ProblemParts & Pick<Lane, 'orders' | 'flattens'>): void {
  const { keeper, problems, holdings } = parts;
  const { position } = keeper.state;
  listStoredProblems(parts);
  reviewCancels(parts);

  const failure = position && holdings.view().failure;
  const message = `OKX's report of the position cannot be read. Exits and stops go by the bridge's own record: ${failure?.message}`;
  if (failure) problems.list(subjectOf(parts, 'unreadable'), { code: ODD_ROW, message });
  else problems.clear(subjectOf(parts, 'unreadable'), position ? "OKX's report of it can be read again." : CLOSED);
  if (!position)
    for (const topic of ['unprotected', 'coins', 'stop_failed'] as const)
      problems.clear(subjectOf(parts, topic), CLOSED);
  reviewChange(parts);
}

/** While a flatten is pending, that is the one problem to list. */
function reviewCancels(parts: Pick<Lane, 'keeper' | 'problems' | 'orders' | 'flattens'>): void {
  const { problems, orders, flattens } = parts;
  const subject = subjectOf(parts, 'cancel_pending');
  const order = openOrders(orders.all).find(({ cancellation }) =>
    [CANCELED_BY_OPERATOR, FLATTENED].includes(cancellation?.code ?? ''),
  );
  if (!order) {
    problems.clear(subject, 'the order no longer rests.');
  } else if (flattens.length === 0) {
    const message = `OKX has not canceled the resting ${order.purpose} yet, so it can still fill. The bridge keeps trying, and you can cancel it on OKX`;
    problems.raise(subject, { code: 'cancel_pending', message });
  }
}

/** Call it on each change of the record, before the checkpoint can move past a late fill. */
export function reviewChange(parts: ProblemParts): void {
  const { keeper, problems, fills, exchange } = parts;
  const { change, checkpoint, instrument } = keeper.record;
  if (change?.kind === 'vanished') {
    const isListed = exchange.market.knownInstrument(instrument) !== null;
    if (isExplained(change, keeper.folded, checkpoint.at)) endChange(parts, 'OKX has now shown what became of it.');
    else if (!change.isCertain && isBeyondDoubt(change, fills.readAt, isListed))
      keeper.update({ change: { ...change, isCertain: true } });
  }
  const reason = changeProblem(parts);
  if (reason) problems.raise(subjectOf(parts, 'position_changed'), reason);
}

export function endChange(parts: Pick<Lane, 'keeper' | 'problems'>, why: string): void {
  parts.keeper.update({ change: undefined });
  parts.problems.clear(subjectOf(parts, 'position_changed'), why);
}

/** A vanishing that is not certain yet counts where `isAsked`, and the account has a position that could be that one. */
export function changeProblem({ keeper, positions, siblings, exchange }: ChangeParts, isAsked = false): Reason | null {
  const { change } = keeper.record;
  if (!change) return null;
  const lanes = siblings.onAccount();
  const unheld = unheldPositions(positions, (id) => lanes.filter(({ name }) => name.id === id), exchange.market);
  if (change.kind === 'vanished' && !change.isCertain && !(isAsked && unheld.length > 0)) return null;
  return { code: 'position_changed', message: changeText(keeper.key, change, unheld) };
}

/** Tells of a position that OKX has closed by delisting its instrument. A dated future's expiry is no news. */
export function tellOfDelisting(
  parts: Pick<Lane, 'name' | 'bot' | 'note' | 'exchange' | 'link'>,
  closedAt: number,
): void {
  const { name, bot, note, exchange, link } = parts;
  if (closedAt >= (expiryDayOf(name.id) ?? Number.POSITIVE_INFINITY)) return;
  const advice = Array.isArray(bot.instruments) ? " Take it out of the bot's instruments." : '';
  const message = `${bot.name}, ${name.id}: OKX has delisted it and closed the position. The trade is booked.${advice}`;
  note('problem', null, message, { code: 'delisted' });
  void exchange.market.instrument(name.id, true).then(() => link.healthWakeup.fire());
}
