import type { AccountStatus, BotStatus } from '../../domain/bridge.js';

/**
 * A flatten or a close is a problem until it is over. These come from the store, so they are listed even while no
 * instance trades the account. One that was asked for twice is listed once.
 */
export function pendingCloseProblems(
  account: Pick<AccountStatus, 'name' | 'problem'>,
  bots: readonly Pick<BotStatus, 'name' | 'account' | 'closing'>[],
): AccountStatus['problems'] {
  return bots
    .filter((bot) => bot.account === account.name)
    .flatMap(({ name, closing }) =>
      closing
        .filter((each) => each === closing.find(({ instrument }) => instrument === each.instrument))
        .map(({ instrument, requestedAt, results }) => {
          const open = results.filter(({ failure }) => failure);
          const where =
            instrument === null && open.length > 0 ? ` on ${open.map((each) => each.instrument).join(', ')}` : '';
          const holdUp = open[0]?.failure?.message ?? account.problem;
          const what = instrument === null ? 'flatten' : 'close';
          const message = `the ${what} is not finished${where}, and the bridge keeps at it${holdUp ? `: ${holdUp}` : ''}`;
          return { code: 'flatten_pending', message, bot: name, instrument, since: requestedAt };
        }),
    );
}
