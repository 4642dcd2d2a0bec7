import type { Mode } from './settings.js';

/** Paper and real records of one bot never mix, nor do those of two accounts. */
export interface Owner {
  account: string;
  mode: Mode;
  bot: string;
}
