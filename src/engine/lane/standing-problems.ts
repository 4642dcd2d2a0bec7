import { expiryDayOf } from '../../domain/instrument.js';
import type { Reason } from '../../domain/reason.js';
import { isBeyondDoubt, isExplained } from '../../position/vanishing.js';
import { unheldPositions } from '../account/other-positions.js';
import { ODD_ROW, type Subject } from '../account/problems.js';
import { changeText } from '../wording.js';
import type { Lane } from './lane.js';

const CLOSED = 'the position is closed.';

type ChangeParts = Pick<Lane, 'keeper' | 'positions' | 'siblings' | 'exchange'>;
export type ProblemParts = ChangeParts & Pick<Lane, 'problems' | 'holdings' | 'fills'>;

export function subjectOf({ keeper }: Pick<Lane, 'keeper'>, topic: Subject['topic']): Subject {
  return { topic, bot: keeper.key.bot, instrument: keeper.key.instrument };
}

/** Has the problems of a position follow its record, in which they outlive a restart. */
export function reviewProblems(parts: ProblemParts): void {
  const { keeper, problems, holdings } = parts;
  const { position } = keeper.state;
  const { rejectedExit } = keeper.record;
  if (rejectedExit && rejectedExit.positionId === position?.id) {
    const message = `an exit did not get through, and the position is still open: ${rejectedExit.reason.message}`;
    problems.list(subjectOf(parts, 'rejected_exit'), { code: 'exit_rejected', message });
  } else {
    problems.clear(subjectOf(parts, 'rejected_exit'), CLOSED);
  }

  const failure = position && holdings.view().failure;
  const message = `OKX's report of the position cannot be read. Exits and stops go by the bridge's own record: ${failure?.message}`;
  if (failure) problems.list(subjectOf(parts, 'unreadable'), { code: ODD_ROW, message });
  else problems.clear(subjectOf(parts, 'unreadable'), position ? "OKX's report of it can be read again." : CLOSED);
  if (!position)
    for (const topic of ['unprotected', 'coins', 'stop_failed'] as const)
      problems.clear(subjectOf(parts, topic), CLOSED);
  reviewChange(parts);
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
