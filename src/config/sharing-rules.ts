import type { Fault } from './fault.js';
import { instrumentsOf, type Written, type WrittenBot } from './written.js';

const ALL = 'all-usdt-swaps';
const MAX_NAMED_INSTRUMENTS = 10;

/** Who trades what on one account on OKX. */
interface Claims {
  /** The first bot of each instrument id, and of `all-usdt-swaps`. */
  bots: Map<string, string>;
  listedUsdtSwaps: string[];
}

/** Two entries under `accounts` with one key are still one account on OKX. */
function accountIdentity(name: string, accounts: Written['accounts']): string {
  const { apiKey, mode = 'dry-run', restUrl } = accounts?.[name] ?? {};
  return JSON.stringify(apiKey && mode !== 'dry-run' ? [apiKey, mode, restUrl] : [name]);
}

/** Adds the bot's instruments to `claims`. Gives those that were taken, by the name of the bot that has them. */
function claim(name: string, bot: WrittenBot, claims: Claims): Map<string, string[]> {
  const taken = new Map<string, string[]>();
  const note = (owner: string | undefined, id: string): void => {
    if (owner !== undefined) taken.get(owner)?.push(id) ?? taken.set(owner, [id]);
  };
  const instruments = instrumentsOf(bot);
  if (instruments === ALL) {
    note(claims.bots.get(ALL), ALL);
    if (claims.bots.has(ALL)) return taken;
    for (const id of claims.listedUsdtSwaps) note(claims.bots.get(id), id);
    claims.bots.set(ALL, name);
    return taken;
  }
  for (const id of instruments) {
    const isUsdtSwap = id.endsWith('-USDT-SWAP');
    note(claims.bots.get(id) ?? (isUsdtSwap ? claims.bots.get(ALL) : undefined), id);
    if (claims.bots.has(id)) continue;
    claims.bots.set(id, name);
    if (isUsdtSwap) claims.listedUsdtSwaps.push(id);
  }
  return taken;
}

/** Bots whose positions would net out. */
export function* sharingFaults({ accounts, bots = {} }: Written): Generator<Fault> {
  const claimsByAccount = new Map<string, Claims>();
  for (const [name, bot] of Object.entries(bots)) {
    if (bot.account === undefined) continue;
    const identity = accountIdentity(bot.account, accounts);
    const claims = claimsByAccount.get(identity) ?? { bots: new Map(), listedUsdtSwaps: [] };
    claimsByAccount.set(identity, claims);
    for (const [other, ids] of claim(name, bot, claims)) {
      const what =
        ids.slice(0, MAX_NAMED_INSTRUMENTS).join(', ') + (ids.length > MAX_NAMED_INSTRUMENTS ? ' and more' : '');
      const message = `bot ${other} also trades ${what} on the same account, so their positions would net out; move one bot to an OKX sub-account, listed under accounts with its own key`;
      yield { path: ['bots', name, 'instruments'], message };
    }
  }
}
