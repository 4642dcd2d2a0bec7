import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { sentence } from '../format/wording.js';
import { Notice } from '../parts/notice.js';
import { TextField } from '../parts/text-field.js';
import { createApi } from '../state/api.js';
import { tokensIn } from '../state/pasted-token.js';
import { Brand } from './brand.js';

const WRONG = 'That is not the admin token. Copy it whole; a bot’s signal token does not work here.';
const EMPTY = 'Paste the admin token first.';
const VARIABLE = 'That names a variable. The token is its value, which is usually in the .env file.';
const TURNED_AWAY = 'The bridge no longer takes the token you signed in with. Enter the present one.';

interface Props {
  wasTurnedAway: boolean;
  onSignIn(token: string): void;
}

/** Only the bridge can tell whether a quote is part of its token, so it is asked about each reading in turn. */
async function findToken(pasted: string): Promise<{ token: string } | { problem: string }> {
  if (pasted.trim() === '') return { problem: EMPTY };
  for (const token of tokensIn(pasted)) {
    const answer = await createApi(token, () => {}).get('status');
    if (answer.ok) return { token };
    if (answer.failure.code !== 'unauthorized') return { problem: sentence(answer.failure.message) };
  }
  return { problem: pasted.includes('${') ? VARIABLE : WRONG };
}

export function SignIn({ wasTurnedAway, onSignIn }: Props): JSX.Element {
  const [text, setText] = useState('');
  const [problem, setProblem] = useState(wasTurnedAway ? TURNED_AWAY : null);
  const [isBusy, setIsBusy] = useState(false);

  useLayoutEffect(() => {
    document.title = 'Sign in · Signal Bridge';
    document.querySelector('input')?.focus();
  }, []);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    setIsBusy(true);
    const found = await findToken(text);
    setIsBusy(false);
    if ('token' in found) onSignIn(found.token);
    else setProblem(found.problem);
  }

  return (
    <main class="sign-in">
      <Brand />
      <form class="card stack" onSubmit={submit}>
        <h1>Sign in</h1>
        <TextField label="Admin token" kind="secret" value={text} onInput={setText} />
        {problem && (
          <Notice tone="bad" title="Not signed in">
            <p>{problem}</p>
          </Notice>
        )}
        <button type="submit" class="primary" disabled={isBusy}>
          {isBusy ? 'Signing in…' : 'Sign in'}
        </button>
        <p class="note">
          It is the <code>token</code> under <code>admin</code> in your settings file, usually{' '}
          <code>config/bridge.yaml</code>. You can paste the whole line. This tab keeps it until you sign out or close
          the tab.
        </p>
      </form>
    </main>
  );
}
