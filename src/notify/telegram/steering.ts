import type { Bridge } from '../../domain/bridge.js';
import { counted } from '../../domain/figures.js';
import type { Redact } from '../../domain/redaction.js';
import type { Bot } from '../../domain/settings.js';
import { gravestMode } from '../notice.js';
import { marked } from './lines.js';

/** What the commands act on. */
export interface Steering {
  bridge: Pick<Bridge, 'status' | 'positions' | 'restingOrders' | 'setPaused' | 'flatten' | 'close'>;
  bots: readonly Bot[];
  redact: Redact;
}

export function namesOf(bots: readonly Bot[]): string[] {
  return bots.map(({ name }) => name);
}

/** `🔴 LIVE · trend`, or `🔴 LIVE · 3 bots` if any of them is live. */
export function titleOf(bots: readonly Bot[]): string {
  const mode = gravestMode(bots.map(({ account }) => account.mode)) ?? 'dry-run';
  return marked(mode, onlyName(bots) ?? counted(bots.length, 'bot'));
}

/** How the audit log names a command for these bots. */
export function subjectOf(command: string, bots: readonly Bot[]): { command: string; bot: string | null } {
  const bot = onlyName(bots);
  return { command: `/${command} ${bot ?? 'all'}`, bot };
}

/** Names them one by one, where the title only counts them. */
export function botLines(bots: readonly Bot[]): string[] {
  return bots.length > 1 ? ['The bots:', ...bots.map(({ name, account }) => marked(account.mode, name))] : [];
}

function onlyName([first, second]: readonly Bot[]): string | null {
  return first && !second ? first.name : null;
}
