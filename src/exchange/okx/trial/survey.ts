import type { Exchange } from '../../../domain/exchange.js';
import { parseInstrumentId } from '../../../domain/instrument.js';
import { type Outcome, succeeded } from '../../../domain/market.js';
import { type AccountModes, readAccountFacts } from '../account-facts.js';
import { INSTRUMENT_TYPES, type InstrumentType } from '../endpoints.js';
import type { Rest } from '../rest.js';
import { type Circumstances, chooseSubject } from './choice.js';
import { readOccupancy } from './occupancy.js';
import type { Subject } from './subject.js';
import type { Role } from './trial.js';

export interface Survey {
  modes: AccountModes;
  /** Each role's instrument, or why it has none. */
  subjects: Record<Role, Subject | string>;
  busy: string[];
  littered: string[];
}

/** The ids of one type that the account may trade, with their details loaded into the market. */
async function listOf(type: InstrumentType, { market }: Exchange, rest: Rest): Promise<Outcome<string[]>> {
  const own = await rest.read('privateGetAccountInstruments', { instType: type }, (rows) =>
    rows.flatMap(({ instId }) => (typeof instId === 'string' && parseInstrumentId(instId) ? [instId] : [])),
  );
  // A site that has no such market may refuse to list it.
  if (!own.ok) return own.failure.kind === 'refused' ? succeeded([]) : own;
  const loaded = own.value[0] ? await market.instrument(own.value[0]) : null;
  return loaded?.ok === false ? loaded : own;
}

/** Looks the account over and chooses where to test. It only reads. */
export async function survey(
  exchange: Exchange,
  rest: Rest,
  settings: Pick<Circumstances, 'isOfBot' | 'mayBridgeTrade' | 'usdCurrency'>,
): Promise<Outcome<Survey>> {
  const profile = await exchange.connect();
  if (!profile.ok) return profile;
  const { canTradeDerivatives } = profile.value;
  const types = INSTRUMENT_TYPES.filter((type) => canTradeDerivatives || type === 'SPOT');
  const [facts, balance, occupancy, ...lists] = await Promise.all([
    readAccountFacts(rest),
    exchange.balance(),
    readOccupancy(exchange, rest),
    ...types.map((type) => listOf(type, exchange, rest)),
  ]);
  if (!facts.ok) return facts;
  if (!balance.ok) return balance;
  if (!occupancy.ok) return occupancy;
  const listed: string[] = [];
  for (const list of lists) {
    if (!list.ok) return list;
    listed.push(...list.value);
  }
  const { busy, littered } = occupancy.value;
  const choose = (role: Role): Promise<Subject | string> =>
    chooseSubject(role, exchange, { listed, busy, balance: balance.value, canTradeDerivatives, ...settings });
  const [contract, pair, dollarPair] = await Promise.all([choose('contract'), choose('pair'), choose('dollarPair')]);
  const hasOnlyOtherDollar = typeof pair === 'string' && typeof dollarPair !== 'string';
  const subjects = { contract, pair: hasOnlyOtherDollar ? dollarPair : pair, dollarPair };
  return succeeded({ modes: facts.value, subjects, busy: [...busy].sort(), littered });
}
