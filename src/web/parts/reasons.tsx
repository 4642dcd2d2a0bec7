import type { JSX } from 'preact';
import type { Reason, Warning } from '../../domain/reason.js';
import { sentence } from '../format/wording.js';
import { Notice } from './notice.js';

export function Reasons({ reason, warnings }: { reason: Reason | null; warnings: readonly Warning[] }): JSX.Element {
  return (
    <>
      {reason && (
        <p>
          {sentence(reason.message)} <code class="quiet">{reason.code}</code>
        </p>
      )}
      {warnings.map(({ message }) => (
        <Notice tone="warn" title="Warning">
          <p>{sentence(message)}</p>
        </Notice>
      ))}
    </>
  );
}
