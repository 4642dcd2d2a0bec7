import type { Progress } from '../../domain/execution.js';
import type { Instrument } from '../../domain/instrument.js';
import type { AlertMemory, OpenPosition, StrategyPosition } from '../../domain/position-record.js';
import type { Warning } from '../../domain/reason.js';
import type { Bot } from '../../domain/settings.js';
import { moveOf, opposite, type Side, type Signal, type StrategySignal, strategyOrderOf } from '../../domain/signal.js';
import { fillsGap } from './size-fields.js';
import { followStrategy } from './strategy.js';

export interface Arrival {
  memory: AlertMemory;
  progress: Progress;
  warnings: Warning[];
}

type Opened = Pick<OpenPosition, 'side' | 'openedByStamp'> | null;

/** What a signal's turn changes in the bot's memory, whether or not it then trades. */
export function arrive(
  signal: Signal,
  bot: Bot,
  before: AlertMemory,
  position: Opened,
  instrument: Instrument | null,
): Arrival {
  const overtakenBefore = { ...before.overtakenBefore };
  for (const side of sidesEndedBy(signal)) overtakenBefore[side] = Math.max(overtakenBefore[side], signal.stampedAt);

  const coinsPerContract = instrument && instrument.kind !== 'inverse' ? instrument.contractValue : null;
  const order = strategyOrderOf(signal);
  const step = order && followStrategy(before.strategy, order, coinsPerContract);
  const strategy = order && step ? strategyAfter(order, before, position, step.next) : before.strategy;
  const progress: Progress = {
    entrySizing: bot.entry ?? (step ? step.entrySizing : signal.sizing),
    entryWorking: bot.entry ? "The bot's entry setting gives the size." : (step?.working ?? null),
    entrySize: null,
    exitSize: null,
    strategySize: bot.exit || signal.format !== 'strategy' ? null : (step?.sizeBefore ?? null),
    shortfall: null,
    followsOn: signal.format !== 'strategy' || before.strategy?.position === signal.prevMarketPosition,
  };
  const warnings = step?.warning && !bot.entry ? [step.warning] : [];
  return { memory: { ...before, overtakenBefore, strategy }, progress, warnings };
}

/** The sides whose earlier entries this signal makes pointless, resting or still to come. */
export function sidesEndedBy(signal: Signal): Side[] {
  const move = moveOf(signal);
  switch (move.kind) {
    case 'enter':
      return [opposite(move.side)];
    case 'exit':
      return [move.side];
    case 'flat':
      return ['long', 'short'];
  }
}

/** Whether the position on `side` was opened by an alert that came after this one in the strategy's order. */
export function isOpenedLater(signal: Signal, position: Opened, side: Side): boolean {
  const stamp = position?.side === side ? position.openedByStamp : null;
  if (stamp === null) return false;
  const move = moveOf(signal);
  return move.kind === 'flat' && move.side !== side ? stamp >= signal.stampedAt : stamp > signal.stampedAt;
}

/** An overtaken alert tells where the strategy was, not where it is. A late add or reduction still counts toward its size. */
function strategyAfter(
  signal: StrategySignal,
  memory: AlertMemory,
  held: Opened,
  next: StrategyPosition,
): StrategyPosition | null {
  const last = memory.strategy;
  if (last && fillsGap(last, signal)) return { ...last, gap: undefined };
  const isOvertaken =
    (last !== null && signal.stampedAt < last.stampedAt) || (held !== null && isOpenedLater(signal, held, held.side));
  if (!isOvertaken) return next;
  if (!last || signal.marketPositionSize !== null) return last;
  const { position } = last;
  if (position === 'flat' || signal.marketPosition !== position) return last;
  // Past an exit, there is no telling whether it belongs to the present position or to an earlier one.
  const isOfThisPosition =
    signal.prevMarketPosition === position && signal.stampedAt >= memory.overtakenBefore[position];
  return { ...last, size: isOfThisPosition ? next.size : null };
}
