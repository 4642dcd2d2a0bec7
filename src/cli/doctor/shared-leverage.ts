import { instrumentName, leverageKey } from '../../domain/instrument.js';
import type { Account, Bot } from '../../domain/settings.js';
import { type Finding, findingsOn } from './finding.js';
import { instrumentIdsOf } from './instruments.js';

/** The dated futures of one underlying have one cross leverage between them. `bots` are the account's. */
export function judgeSharedLeverage(account: Account, bots: readonly Bot[]): Finding[] {
  const { warning } = findingsOn(`account ${account.name}`);
  const sharing = new Map<string, { bot: Bot; id: string }[]>();
  for (const bot of bots) {
    for (const id of instrumentIdsOf(bot).filter((each) => instrumentName(each).term === 'dated')) {
      const key = leverageKey(id, bot.marginMode);
      sharing.set(key, [...(sharing.get(key) ?? []), { bot, id }]);
    }
  }
  return [...sharing.values()]
    .filter((uses) => new Set(uses.map(({ bot }) => bot.leverage.toFixed())).size > 1)
    .map((uses) => {
      const wishes = uses.map(({ bot, id }) => `${id} (${bot.name}, ${bot.leverage}x)`).join(' and ');
      const message = `${wishes} share one cross leverage on OKX, so while one is held the other's entries are rejected: give the bots the same leverage, or one of them marginMode: isolated`;
      return warning('leverage', message);
    });
}
