import { DateTime } from 'luxon';
import { decimal } from '../domain/decimal.js';
import { instrumentName } from '../domain/instrument.js';
import { type Fault, under } from './fault.js';
import { nearest } from './nearest.js';
import { sharingFaults } from './sharing-rules.js';
import { zoneFault } from './time-zones.js';
import { instrumentsOf, type Written, type WrittenBot, type WrittenSchedule } from './written.js';

/** Stands for `all-usdt-swaps` wherever only the kind of instrument matters. */
const ANY_USDT_SWAP = 'BTC-USDT-SWAP';
const LEAP_YEAR = 2028;
const MAX_NAMED_ACCOUNTS = 10;

function idsOf(bot: WrittenBot): string[] {
  const instruments = instrumentsOf(bot);
  return instruments === 'all-usdt-swaps' ? [ANY_USDT_SWAP] : instruments;
}

function* accountFaults(bot: WrittenBot, accounts: Written['accounts']): Generator<Fault> {
  if (bot.account === undefined || !accounts) return;
  if (!Object.hasOwn(accounts, bot.account)) {
    const names = Object.keys(accounts);
    const meant = nearest(bot.account, names);
    const advice = meant
      ? `did you mean ${meant}?`
      : `write one of ${names.length > MAX_NAMED_ACCOUNTS ? 'their names' : names.join(', ')}`;
    yield { path: ['account'], message: `is not one of the accounts; ${advice}` };
  } else if (accounts[bot.account]?.mode === 'live' && bot.investment === undefined) {
    const message =
      'is required of a live bot; write the most that it may use, such as 1000, or account to let it use everything';
    yield { path: ['investment'], message };
  }
}

function* currencyFaults(bot: WrittenBot): Generator<Fault> {
  const currencies = [...new Set(idsOf(bot).map((id) => instrumentName(id).settleCurrency))];
  if (currencies.length < 2) return;
  const message = `is an amount of one currency, but the instruments settle in ${currencies.join(' and ')}; give each currency a bot of its own`;
  if (bot.investment !== undefined && bot.investment !== 'account') yield { path: ['investment'], message };
  if (bot.risk?.maxDailyLoss) yield { path: ['risk', 'maxDailyLoss'], message };
  if (bot.entry?.investmentType === 'margin') yield { path: ['entry', 'amount'], message };
}

function* spotFaults(bot: WrittenBot): Generator<Fault> {
  const spot = idsOf(bot).find((id) => instrumentName(id).kind === 'spot');
  if (!spot) return;
  const message = `does not work on spot, which ${spot} is; remove it, or give the spot pairs a bot of their own (the perpetual is ${spot}-SWAP)`;
  if (bot.leverage !== undefined && !decimal(bot.leverage).eq(1)) yield { path: ['leverage'], message };
  if (bot.marginMode === 'isolated') yield { path: ['marginMode'], message: `isolated ${message}` };
  if (bot.trailingStop) yield { path: ['trailingStop'], message };
  for (const key of ['entry', 'exit'] as const) {
    if (bot[key]?.investmentType !== 'contract') continue;
    yield { path: [key, 'investmentType'], message: `${spot} is spot and has no contracts; write base for coins` };
  }
}

function* sizingFaults(bot: WrittenBot): Generator<Fault> {
  for (const key of ['entry', 'exit'] as const) {
    const sizing = bot[key];
    if (sizing?.investmentType.startsWith('percentage') && decimal(sizing.amount).gt(100)) {
      yield { path: [key, 'amount'], message: 'is a percentage; write 100 or less' };
    }
  }
}

function* aliasFaults(bot: WrittenBot): Generator<Fault> {
  const seen = new Set<string>();
  const listed = new Set(idsOf(bot));
  for (const [ticker, alias] of Object.entries(bot.aliases ?? {})) {
    const id = alias.instrument;
    const isTraded = bot.instruments === 'all-usdt-swaps' ? id.endsWith('-USDT-SWAP') : listed.has(id);
    if (bot.instruments && !isTraded) {
      const message = `${id} is not one of this bot's instruments; add it to them, or name one that is`;
      yield { path: ['aliases', ticker, 'instrument'], message };
    }
    if (seen.has(ticker.toUpperCase())) {
      yield { path: ['aliases', ticker], message: 'is written twice, since letter case does not count; keep one' };
    }
    seen.add(ticker.toUpperCase());
  }
}

function* scheduleFaults(schedule: WrittenSchedule): Generator<Fault> {
  const zoneMessage = schedule.timezone === undefined ? null : zoneFault(schedule.timezone);
  if (zoneMessage) yield { path: ['schedule', 'timezone'], message: zoneMessage };
  for (const key of ['exceptOnce', 'exceptYearly'] as const) {
    for (const [index, date] of (schedule[key] ?? []).entries()) {
      if (DateTime.fromISO(key === 'exceptOnce' ? date : `${LEAP_YEAR}-${date}`, { zone: 'utc' }).isValid) continue;
      const message = `there is no such date as ${date}; write the month before the day`;
      yield { path: ['schedule', key, index], message };
    }
  }
}

function* faultsOfBot(bot: WrittenBot, accounts: Written['accounts']): Generator<Fault> {
  yield* accountFaults(bot, accounts);
  yield* currencyFaults(bot);
  yield* spotFaults(bot);
  yield* sizingFaults(bot);
  yield* aliasFaults(bot);
  yield* scheduleFaults(bot.schedule ?? {});
}

/** What the schema cannot say about bots: settings that are each valid, and cannot work together. */
export function* botFaults(written: Written): Generator<Fault> {
  for (const [name, bot] of Object.entries(written.bots ?? {})) {
    yield* under(['bots', name], faultsOfBot(bot, written.accounts));
  }
  yield* sharingFaults(written);
}
