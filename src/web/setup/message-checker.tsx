import type { JSX, Ref } from 'preact';
import { useState } from 'preact/hooks';
import type { BotStatus, CheckedExecution } from '../../domain/bridge.js';
import { fillPlaceholders, placeholdersIn, sampleOf } from '../../domain/placeholders.js';
import { TextField } from '../parts/text-field.js';
import type { Answer } from '../state/api.js';
import { useSession } from '../state/session.js';
import { CheckResult } from './check-result.js';
import { fillToken, lacksToken } from './token-filling.js';

interface Props {
  /** Lends its first instrument to `{{ticker}}`. */
  bot: BotStatus;
  message: string;
  box: Ref<HTMLTextAreaElement>;
  onInput(message: string): void;
}

export function MessageChecker({ bot, message, box, onInput }: Props): JSX.Element {
  const { api } = useSession();
  const [usesSamples, setUsesSamples] = useState(true);
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [token, setToken] = useState('');
  const [isBusy, setIsBusy] = useState(false);
  const [result, setResult] = useState<{ of: string; answer: Answer<{ executions: CheckedExecution[] }> } | null>(null);
  const placeholders = placeholdersIn(message);
  const instrument = (bot.instruments !== 'all-usdt-swaps' && bot.instruments[0]) || 'BTC-USDT-SWAP';
  // A verdict is shown only beside the very input that it judged.
  const input = JSON.stringify([message, usesSamples, typed, token, instrument]);

  async function check(event: Event): Promise<void> {
    event.preventDefault();
    const valueFor = (each: string): string | null => typed[each] || sampleOf(each, instrument, Date.now()).value;
    const filled = usesSamples ? fillPlaceholders(message, valueFor) : message;
    setIsBusy(true);
    setResult({ of: input, answer: await api.post('check', fillToken(filled, token.trim())) });
    setIsBusy(false);
  }

  return (
    <form class="card stack" onSubmit={check}>
      <div class="field">
        <label for="pasted">Paste a message to see what it would do now. Nothing is stored or traded.</label>
        <textarea
          id="pasted"
          ref={box}
          rows={8}
          value={message}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          onInput={(event) => onInput(event.currentTarget.value)}
        />
      </div>
      {placeholders.length > 0 && (
        <label class="tick">
          <input type="checkbox" checked={usesSamples} onChange={() => setUsesSamples(!usesSamples)} />
          Fill in sample values for the placeholders, as TradingView does when the alert fires
        </label>
      )}
      {placeholders.length > 0 && usesSamples && (
        <details>
          <summary>See or change the sample values</summary>
          <div class="fields samples">
            {placeholders.map((placeholder) => (
              <TextField
                key={placeholder}
                label={placeholder}
                value={typed[placeholder] ?? ''}
                placeholder={sampleOf(placeholder, instrument, Date.now()).hint}
                onInput={(value) => setTyped({ ...typed, [placeholder]: value })}
              />
            ))}
          </div>
        </details>
      )}
      {lacksToken(message) && (
        <div class="stack">
          <TextField label="Signal token" kind="secret" value={token} onInput={setToken} />
          <p class="note">
            The message holds no real token, and the token is what picks the bot.{' '}
            <code>signal-bridge template {bot.name}</code> prints it. This page forgets it when you leave.
          </p>
        </div>
      )}
      <div class="buttons">
        <button type="submit" class="primary" disabled={isBusy}>
          {isBusy ? 'Checking…' : 'Check'}
        </button>
      </div>
      <div class="stack" aria-live="polite">
        {result?.of === input && <CheckResult answer={result.answer} />}
      </div>
    </form>
  );
}
