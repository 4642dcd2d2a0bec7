import type { Failure } from '../../domain/market.js';
import type { Reason } from '../../domain/reason.js';
import type { Mode } from '../../domain/settings.js';

/** Someone who hears that an account is cut off first wants to know what still guards its positions. `mode` is that of its bots, if it has any. */
export function outageProblem({ code, message }: Failure, mode: Mode | undefined): Reason {
  if (!mode) return { code, message };
  const stops =
    mode === 'dry-run'
      ? "Stops on paper wait for OKX's prices"
      : 'Stops that were placed still rest on OKX, and need no bridge to fire';
  return { code, message: `${message}. ${stops}` };
}
