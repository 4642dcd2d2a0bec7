import type { Bot, Mode } from './settings.js';

/** Paper and real records of one bot never mix, nor do those of two accounts. */
export interface Owner {
  account: string;
  mode: Mode;
  bot: string;
}

export function isOwnedBy({ account, mode, bot }: Owner, owner: Pick<Bot, 'name' | 'account'>): boolean {
  return bot === owner.name && account === owner.account.name && mode === owner.account.mode;
}
