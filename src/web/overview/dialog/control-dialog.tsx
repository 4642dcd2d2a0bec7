import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { BotStatus } from '../../../domain/bridge.js';
import type { Reason } from '../../../domain/reason.js';
import { sentence } from '../../format/wording.js';
import { Notice } from '../../parts/notice.js';
import { isDisconnected } from '../../state/api.js';
import { useSession } from '../../state/session.js';
import { BUTTON_LABELS, bodyOf, botsOf, type Command } from '../command.js';
import { outcomeOf } from './outcome.js';
import { Preview } from './preview.js';
import { fingerprintOf, useAffected } from './use-affected.js';
import { useElapsed } from './use-elapsed.js';

/** A slow double tap. For this long, whatever has just come under the finger takes no tap. */
const DOUBLE_TAP_MS = 500;
/** How long a list is on screen before it can be confirmed. */
const READING_MS = 800;

const EFFECTS: Record<Command['action'], string> = {
  pause: 'New entries are denied until you resume. Nothing is closed, and exits and stops still work.',
  resume: 'New alerts can open positions again. Those denied during the pause are not traded.',
  flatten: 'This cancels orders, closes positions at market, and pauses trading until you resume it.',
  close:
    'This closes the position at market and cancels its orders. The bot is not paused, so an alert can open it again.',
  cancel: 'This takes the order off the book. The bot is not paused.',
  'reset-pot':
    'Profit and loss so far no longer count toward the pot, which changes the size of entries that are a share of it. No money moves, and Realised profit stays as it is.',
};
const DANGEROUS: readonly Command['action'][] = ['flatten', 'close', 'cancel'];
const UNANSWERED = 'The request may have got through. Look at the overview once it reconnects, or at OKX itself.';

interface Props {
  command: Command;
  bots: readonly BotStatus[];
  onClose(): void;
}

export function ControlDialog({ command, bots, onClose }: Props): JSX.Element {
  const { api, refresh } = useSession();
  const dialog = useRef<HTMLDialogElement>(null);
  const wayOut = useRef<HTMLButtonElement>(null);
  const [isBusy, setIsBusy] = useState(false);
  const [failure, setFailure] = useState<Reason | null>(null);
  const [outcome, setOutcome] = useState<JSX.Element | null>(null);
  const affected = useAffected(command);
  const shown = typeof affected === 'string' ? affected : fingerprintOf(affected);
  const isRead = useElapsed(shown === 'loading' ? null : shown, READING_MS);
  const mayLeave = useElapsed('opened', DOUBLE_TAP_MS) && !isBusy;
  const isGone = command.action === 'cancel' && typeof affected !== 'string' && affected.orders.length === 0;
  const live = bots.filter(({ name, mode }) => mode === 'live' && botsOf(command).includes(name));
  const label = labelOf(command);

  useLayoutEffect(() => dialog.current?.showModal(), []);
  // The focus rests on the harmless button, so that a stray Enter closes nothing.
  useLayoutEffect(() => wayOut.current?.focus({ preventScroll: true }), [isBusy]);

  async function confirm(): Promise<void> {
    setIsBusy(true);
    const [answer] = await Promise.all([
      api.post<unknown>(command.action, JSON.stringify(bodyOf(command))),
      // Otherwise a second tap would dismiss the result unread, or land on the page behind.
      new Promise((resolve) => window.setTimeout(resolve, DOUBLE_TAP_MS)),
    ]);
    const result = answer.ok ? outcomeOf(command, answer.value) : null;
    setIsBusy(false);
    setFailure(answer.ok ? null : answer.failure);
    setOutcome(result);
    refresh();
    if (answer.ok && !result) dialog.current?.close();
  }

  return (
    <dialog
      ref={dialog}
      aria-labelledby="dialog-title"
      onClose={onClose}
      onCancel={(event) => isBusy && event.preventDefault()}
      onKeyDown={(event) => event.repeat && event.key === 'Enter' && event.preventDefault()}
    >
      <header>
        <h2 id="dialog-title">{outcome ? label : `${label}?`}</h2>
        {live.length > 0 && (
          <p class="live-band">
            <strong>LIVE</strong> Real money: {live.map(({ name }) => name).join(', ')}
          </p>
        )}
      </header>
      {/* The key scrolls it back to the top, where a failure or the result is. */}
      <div key={outcome ? 'outcome' : failure} class="stack" aria-live={outcome ? 'polite' : undefined}>
        {failure && (
          <Notice tone="bad" title={failure.code === 'invalid_request' ? 'Nothing was done' : 'Not confirmed'}>
            <p>{sentence(failure.message)}</p>
            {isDisconnected(failure) && <p>{UNANSWERED}</p>}
          </Notice>
        )}
        {outcome ?? (
          <>
            {affected === 'unknown' && (
              <Notice tone="warn" title="Could not load what this affects">
                <p>You can go ahead without the list. The bridge acts on what is there when the request reaches it.</p>
              </Notice>
            )}
            <p>{EFFECTS[command.action]}</p>
            {affected === 'loading' && (
              <p class="empty" role="status">
                Loading what this affects…
              </p>
            )}
            {typeof affected !== 'string' && <Preview command={command} affected={affected} />}
          </>
        )}
      </div>
      <div class="buttons">
        {/* A button that is `disabled` could not hold the focus. */}
        <button
          type="button"
          ref={wayOut}
          aria-disabled={!mayLeave}
          onClick={() => mayLeave && dialog.current?.close()}
        >
          {outcome ? 'Done' : 'Go back'}
        </button>
        {!outcome && (
          <button
            type="button"
            class={DANGEROUS.includes(command.action) ? 'danger' : 'primary'}
            disabled={isBusy || !isRead || isGone}
            onClick={confirm}
          >
            {isBusy ? 'Working…' : `${label}${affected === 'unknown' ? ' anyway' : ''}`}
          </button>
        )}
      </div>
    </dialog>
  );
}

function labelOf(command: Command): string {
  if (command.action === 'close') return `Close ${command.instrument}`;
  if (command.action === 'cancel') return 'Cancel the order';
  if (command.action === 'reset-pot') return `Reset the pot of ${command.bot}`;
  const { action, bots } = command;
  return `${BUTTON_LABELS[action]} ${bots.length > 1 ? `all ${bots.length} bots` : bots[0]}`;
}
