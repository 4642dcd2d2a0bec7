import type { AccountTerms, Exchange } from '../../domain/exchange.js';
import type { Instrument } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import type { Bot } from '../../domain/settings.js';
import { instrumentBlock, unlisted } from '../../planning/controls/entry-blocks.js';
import { type Finding, findingsOn } from './finding.js';

/** Stands for `all-usdt-swaps`, since none allows more leverage. */
const LEADING_SWAP = 'BTC-USDT-SWAP';
const EXPIRES_SOON_MS = 7 * 24 * 60 * 60_000;

export function instrumentIdsOf({ instruments }: Bot): string[] {
  return instruments === 'all-usdt-swaps' ? [LEADING_SWAP] : instruments;
}

export interface Sources {
  market: Market;
  /** Null where the account's own terms could not be read. */
  termsOf: ((instrument: string) => AccountTerms) | null;
  /** Null where OKX's leverage is not to be read. */
  exchange: Exchange | null;
}

/** Judges instruments by the rules that an entry is judged by. */
export async function checkInstruments(bot: Bot, { market, termsOf, exchange }: Sources): Promise<Finding[]> {
  const { ok, warning, failure } = findingsOn(`bot ${bot.name}`);
  const findings: Finding[] = [];
  const tradable: Instrument[] = [];
  const now = market.now();
  for (const id of instrumentIdsOf(bot)) {
    const found = await market.instrument(id);
    if (!found.ok) return [...findings, failure('instruments', found.failure.message)];
    const instrument = found.value;
    const reason = (instrument ? instrumentBlock(bot, instrument, now) : unlisted(id, now))?.reason;
    if (!instrument && bot.account.mode === 'dry-run' && bot.account.marketData === 'builtin') {
      findings.push(failure('instruments', `${id} is not in the builtin table: set the account's marketData: okx`));
    } else if (reason) {
      findings.push(failure(reason.code === 'leverage_too_high' ? 'leverage' : 'instruments', reason.message));
    } else if (termsOf?.(id).isOffered === false) {
      const message = `${id} is not among the instruments that OKX offers this account, which goes by your country and account mode: choose another`;
      findings.push(failure('instruments', message));
    } else if (instrument) {
      tradable.push(instrument);
    }
  }
  if (tradable.length === 0) return findings;

  const ids = tradable.map(({ id }) => id).join(', ');
  const scope = bot.instruments === 'all-usdt-swaps' ? '; other USDT perpetuals are checked as their alerts come' : '';
  findings.push(ok('instruments', `${ids} can be traded${scope}`));
  if (bot.account.credentials && termsOf && tradable.some(({ id }) => termsOf(id).isOffered !== true)) {
    findings.push(
      warning(
        'instruments',
        "OKX did not give the account's own list, so only the public one was checked: run this again",
      ),
    );
  }
  for (const { id, expiresAt } of tradable) {
    if (expiresAt === null || expiresAt - now > EXPIRES_SOON_MS) continue;
    findings.push(warning('instruments', `${id} expires within a week: put a later contract in the bot's instruments`));
  }
  const leveraged = tradable.filter(({ kind }) => kind !== 'spot').map(({ id }) => id);
  return leveraged.length === 0 ? findings : [...findings, await checkLeverage(bot, leveraged, exchange)];
}

async function checkLeverage(bot: Bot, ids: readonly string[], exchange: Exchange | null): Promise<Finding> {
  const { ok, warning, failure } = findingsOn(`bot ${bot.name}`);
  const allowed = `${bot.leverage}x ${bot.marginMode} is allowed`;
  if (!exchange) return ok('leverage', allowed);
  const [leverages, positions] = await Promise.all([exchange.leverages(ids, bot.marginMode), exchange.positions()]);
  if (!leverages.ok) return failure('leverage', `it could not be read: ${leverages.failure.message}`);
  if (!positions.ok) return failure('leverage', `positions could not be read: ${positions.failure.message}`);
  const differing = ids.filter((id) => !leverages.value.get(id)?.eq(bot.leverage));
  if (differing.length === 0) return ok('leverage', `${allowed}, and is set on OKX`);
  const open = positions.value.positions.find(
    ({ instrument, marginMode, signedSize }) =>
      differing.includes(instrument) && marginMode === bot.marginMode && !signedSize.isZero(),
  );
  if (!open) return ok('leverage', `${allowed}, and will be set before the first entry on ${differing.join(', ')}`);
  const message = `a position in ${open.instrument} is open at another leverage, which the next entry changes to ${bot.leverage}x: close it first, or change the bot's leverage`;
  return warning('leverage', message);
}
