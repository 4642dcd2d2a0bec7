import type { JSX } from 'preact';
import type { BotStatus } from '../../domain/bridge.js';
import { BUTTON_LABELS, botsOf, type Command, type OnCommand } from './command.js';

const RISKY: readonly Command['action'][] = ['flatten', 'close'];

export function CommandButton({ command, onCommand }: { command: Command; onCommand: OnCommand }): JSX.Element {
  return (
    <button type="button" class={RISKY.includes(command.action) ? 'risky' : ''} onClick={() => onCommand(command)}>
      {BUTTON_LABELS[command.action]}
      {botsOf(command).length > 1 && ' all'}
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
        <CommandButton command={{ action, bots: names }} onCommand={onCommand} />
      ))}
    </>
  );
}
