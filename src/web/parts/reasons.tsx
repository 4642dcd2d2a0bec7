import type { JSX } from 'preact';
import type { Reason, Warning } from '../../domain/reason.js';
import { sentence } from '../format/wording.js';
import { Notice } from './notice.js';

export function Reasons({ reason, warnings }: { reason: Reason | null; warnings: readonly Warning[] }): JSX.Element {
  const problems = warnings.filter(({ isProblem }) => isProblem);
  const others = warnings.filter(({ isProblem }) => !isProblem);
  return (
    <>
      {reason && (
        <p>
          {sentence(reason.message)} <code class="quiet">{reason.code}</code>
        </p>
      )}
      {[...problems, ...others].map(({ code, message, isProblem }) => (
        <Notice tone={isProblem ? 'bad' : 'warn'} title={isProblem ? 'Problem' : 'Warning'}>
          <p>
            {sentence(message)} <code class="quiet">{code}</code>
          </p>
        </Notice>
      ))}
    </>
  );
}
