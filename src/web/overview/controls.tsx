import type { JSX } from 'preact';
import type { BotStatus } from '../../domain/bridge.js';
import { BUTTON_LABELS, type Command, type OnCommand } from './command.js';

const RISKY: readonly Command['action'][] = ['flatten', 'close'];

interface ButtonProps {
  command: Command;
  /** What it acts on, where its place does not say. */
  object?: string;
  onCommand: OnCommand;
}

export function CommandButton({ command, object, onCommand }: ButtonProps): JSX.Element {
  return (
    <button type="button" class={RISKY.includes(command.action) ? 'risky' : ''} onClick={() => onCommand(command)}>
      {BUTTON_LABELS[command.action]}
      {object && ` ${object}`}
    </button>
  );
}

/** Pause or Resume, and Flatten, for one bot or all of them. */
export function Controls({ bots, onCommand }: { bots: readonly BotStatus[]; onCommand: OnCommand }): JSX.Element {
  const actions: ('pause' | 'resume' | 'flatten')[] = ['flatten'];
  if (bots.some(({ paused }) => paused)) actions.unshift('resume');
  if (bots.some(({ paused }) => !paused)) actions.unshift('pause');
  const names = bots.map(({ name }) => name);
  return (
    <>
      {actions.map((action) => (
        <CommandButton
          command={{ action, bots: names }}
          object={bots.length > 1 ? 'all' : undefined}
          onCommand={onCommand}
        />
      ))}
    </>
  );
}
