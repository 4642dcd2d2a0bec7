/** What a button on the Overview asks for. Nothing is sent until the user confirms it in a dialog. */
export type Command =
  /** `bots` is one bot, or all of them. */
  | { action: 'pause' | 'resume' | 'flatten'; bots: readonly string[] }
  | { action: 'close'; bot: string; instrument: string }
  | { action: 'cancel'; bot: string; clientOrderId: string }
  | { action: 'reset-pot'; bot: string };

export type OnCommand = (command: Command) => void;

export const BUTTON_LABELS: Record<Command['action'], string> = {
  pause: 'Pause',
  resume: 'Resume',
  flatten: 'Flatten',
  close: 'Close',
  cancel: 'Cancel',
  'reset-pot': 'Reset pot',
};

export function botsOf(command: Command): readonly string[] {
  return 'bots' in command ? command.bots : [command.bot];
}

/** For the route that is named after the action. */
export function bodyOf(command: Command): object {
  switch (command.action) {
    case 'pause':
    case 'resume':
    case 'flatten':
      return command.bots.length > 1 ? { all: true } : { bot: command.bots[0] };
    case 'close':
      return { bot: command.bot, instrument: command.instrument };
    case 'cancel':
      return { clientOrderId: command.clientOrderId };
    case 'reset-pot':
      return { bot: command.bot };
  }
}
