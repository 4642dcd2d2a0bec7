import type { Book } from '../domain/book.js';
import type { Instrument } from '../domain/instrument.js';
import type { StrategyPosition } from '../domain/position-record.js';
import type { Reason } from '../domain/reason.js';
import type { Bot } from '../domain/settings.js';
import { type MarketPosition, moveOf, opposite, type Side, type Signal, type Sizing } from '../domain/signal.js';
import { followStrategy } from './strategy.js';

/** How far down a queue to look for an alert that should have come first. */
const REORDER_DEPTH = 100;

export type Turn = { kind: 'now'; index: number } | { kind: 'wait' };

/** Which of a queue's signals goes next, given the position that the next strategy alert should start from. */
export function nextTurn(queue: readonly { signal: Signal }[], expected: MarketPosition): Turn {
  const signals = queue.slice(0, REORDER_DEPTH).map(({ signal }) => signal);
  const [head] = signals;
  if (head?.format !== 'strategy' || head.prevMarketPosition === expected) return { kind: 'now', index: 0 };
  const index = signals.findIndex(
    (signal) =>
      signal.format === 'strategy' && signal.prevMarketPosition === expected && signal.stampedAt <= head.stampedAt,
  );
  if (index > 0) return { kind: 'now', index };
  return signals.some((signal) => signal.stampedAt > head.stampedAt) ? { kind: 'now', index: 0 } : { kind: 'wait' };
}

export interface Arrival {
  memory: Pick<Book, 'overtakenBefore' | 'strategy'>;
  entrySizing: Sizing | null;
  entryWorking: string | null;
  warnings: Reason[];
}

/** What a signal's turn changes in the bot's memory, whether or not it then trades. */
export function arrive(signal: Signal, bot: Bot, book: Book, instrument: Instrument | null): Arrival {
  const overtakenBefore = { ...book.overtakenBefore };
  for (const side of sidesEndedBy(signal)) overtakenBefore[side] = Math.max(overtakenBefore[side], signal.stampedAt);

  const coinsPerContract = instrument && instrument.kind !== 'inverse' ? instrument.contractValue : null;
  const step = signal.format === 'strategy' ? followStrategy(book.strategy, signal, coinsPerContract) : null;
  const memory = { overtakenBefore, strategy: step ? strategyAfter(signal, book, step.next) : book.strategy };
  if (bot.entry)
    return { memory, entrySizing: bot.entry, entryWorking: "The bot's entry setting gives the size.", warnings: [] };
  return {
    memory,
    entrySizing: step ? step.entrySizing : signal.sizing,
    entryWorking: step?.working ?? null,
    warnings: step?.warning ? [step.warning] : [],
  };
}

/** The sides whose earlier entries this signal makes pointless, resting or still to come. */
export function sidesEndedBy(signal: Signal): Side[] {
  const move = moveOf(signal);
  if (move.kind === 'flat') return ['long', 'short'];
  return [move.kind === 'exit' ? move.side : opposite(move.side)];
}

/** Whether the position on `side` was opened by an alert that came after this one in the strategy's order. */
export function isOpenedLater(signal: Signal, book: Book, side: Side): boolean {
  const stamp = book.holding?.side === side ? book.holding.openedByStamp : null;
  if (stamp === null) return false;
  const move = moveOf(signal);
  return move.kind === 'flat' && move.side !== side ? stamp >= signal.stampedAt : stamp > signal.stampedAt;
}

/** An overtaken alert tells where the strategy was, not where it is. A late add or reduction still counts toward its size. */
function strategyAfter(signal: Signal, book: Book, next: StrategyPosition): StrategyPosition | null {
  const last = book.strategy;
  const isOvertaken =
    (last !== null && signal.stampedAt < last.stampedAt) ||
    (book.holding !== null && isOpenedLater(signal, book, book.holding.side));
  if (!isOvertaken) return next;
  if (!last || signal.format !== 'strategy' || signal.marketPositionSize !== null) return last;
  const { position } = last;
  if (position === 'flat' || signal.marketPosition !== position) return last;
  // Past an exit, there is no telling whether it belongs to the present position or to an earlier one.
  const isOfThisPosition = signal.prevMarketPosition === position && signal.stampedAt >= book.overtakenBefore[position];
  return { ...last, size: isOfThisPosition ? next.size : null };
}

export function outOfStep(signal: Signal, held: MarketPosition): Reason | null {
  if (signal.format !== 'strategy' || signal.prevMarketPosition === held) return null;
  return {
    code: 'out_of_step',
    message: `the alert's prevMarketPosition is ${signal.prevMarketPosition}, but the bot was ${held}: an earlier alert was lost or not traded, or the position was changed outside the strategy`,
  };
}
