import type { AccountStatus, BotStatus, Status } from '../../domain/bridge.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Mode } from '../../domain/settings.js';
import { commandIn, sentence } from '../format/wording.js';
import { blockText } from './bot-state.js';
import type { Command } from './command.js';

/** Something that needs the user. */
export interface Concern {
  /** The same for as long as it stands. */
  key: string;
  title: string;
  message: string;
  since: string | null;
  /** The button that mends it. */
  remedy: Command | null;
  /** Lower is more pressing. */
  rank: number;
}

type Problem = AccountStatus['problems'][number];

/** An account's trouble is often the cause of the rest. */
const RANKS = { account: 0, position: 1, other: 2, limit: 3 };
/** Added to a rank, so that trouble on paper never hides trouble with real money. */
const MODE_RANKS: Record<Mode, number> = { live: 0, demo: 10, 'dry-run': 20 };

/** The problems that leave a position open against the user's wish, or unguarded. Closing it ends each. */
const POSITION_STATES: Readonly<Record<string, string>> = {
  missed_exit: 'is still open',
  exit_rejected: 'is still open',
  stop_failed: 'is still open',
  unprotected: 'lacks a stop',
};
const NOT_ALLOWED_CODES = ['not_permitted', 'account_restricted', 'key_refused'];
const OUTAGE_CODES = ['okx_unreachable', 'okx_unavailable', 'okx_bad_reply', 'okx_timeout', 'okx_slow'];

/** The most pressing first. */
export function concernsOf({ accounts, bots, instances }: Status): Concern[] {
  const unlike = instances
    .filter(({ sameSettings }) => !sameSettings)
    .map(({ id, host }) => ({
      key: `instance ${id}`,
      title: `The instance on ${host} has different settings`,
      message: `An alert may trade differently depending on which instance handles it. Give instance ${id} the same accounts and bots as the others, and restart it.`,
      since: null,
      remedy: null,
      rank: RANKS.other,
    }));
  const all = [...accounts.flatMap((each) => concernsOfAccount(each, bots)), ...bots.flatMap(concernsOfBot), ...unlike];
  return all.sort((one, other) => one.rank - other.rank);
}

function concernsOfAccount(account: AccountStatus, bots: readonly BotStatus[]): Concern[] {
  const { name, mode, problem, problems } = account;
  // The bot's own list of what it is closing says more.
  const isClosing = ({ code, bot }: Problem): boolean =>
    code === 'flatten_pending' && bots.some((each) => each.name === bot && each.closing.length > 0);
  const listed = problems.filter((each) => !isClosing(each)).map((each) => concernOfProblem(each, account));
  if (problem === null || problems.some(({ message }) => message === problem)) return listed;
  const isPassing = problem === 'starting' || problem === 'stopping';
  const unlisted = {
    key: `account ${name}`,
    title: `Account ${name} cannot trade`,
    message: isPassing ? `The bridge is ${problem}.` : sentence(problem),
    since: null,
    remedy: null,
    rank: RANKS.account + MODE_RANKS[mode],
  };
  return [unlisted, ...listed];
}

function concernOfProblem(problem: Problem, account: AccountStatus): Concern {
  const { code, bot, instrument, since } = problem;
  const key = [account.name, code, bot, instrument, since].join(' ');
  const message = sentence(problem.message);
  const modeRank = MODE_RANKS[account.mode];
  if (bot === null)
    return { key, ...accountWords(problem, account), since, remedy: null, rank: RANKS.account + modeRank };

  const state = POSITION_STATES[code];
  if (state && instrument) {
    return {
      key,
      title: `${bot}: ${instrumentName(instrument).baseCurrency} ${state}`,
      message,
      since,
      remedy: { action: 'close', bot, instrument },
      rank: RANKS.position + modeRank,
    };
  }
  const title = instrument ? `${bot}${NOT_ALLOWED_CODES.includes(code) ? ' may not trade' : ','} ${instrument}` : bot;
  const remedy: Command | null =
    instrument && commandIn(problem.message) === 'close' ? { action: 'close', bot, instrument } : null;
  return { key, title, message, since, remedy, rank: RANKS.other + modeRank };
}

function accountWords({ code, message }: Problem, account: AccountStatus): Pick<Concern, 'title' | 'message'> {
  const { name, problem } = account;
  if (!OUTAGE_CODES.includes(code)) {
    return { title: `Account ${name}${message === problem ? ' cannot trade' : ''}`, message: sentence(message) };
  }
  // An outage's message ends with what becomes of the stops. A phone may show only its start, so that goes first.
  const [, cause = message, stops] = /^(.*)\. (Stops [^.]*)$/s.exec(message) ?? [];
  const sentences = stops ? [stops, cause] : [cause];
  return { title: `Account ${name} cannot reach OKX`, message: sentences.map(sentence).join(' ') };
}

function concernsOfBot(bot: BotStatus): Concern[] {
  const { name, mode, closing, blockedAfterResume: blocked } = bot;
  const pending = closing.map(({ id, instrument, requestedAt, results }): Concern => {
    const causes = results.flatMap((each) =>
      each.failure ? sentence(`${each.instrument}: ${each.failure.message}`) : [],
    );
    return {
      key: id,
      title: instrument ? `${name} has not closed ${instrument} yet` : `${name} is not flat yet`,
      message: [`The bridge keeps trying to ${instrument ? 'close' : 'flatten'} it.`, ...causes].join(' '),
      since: requestedAt,
      remedy: null,
      rank: RANKS.position + MODE_RANKS[mode],
    };
  });
  // The user chose the schedule, so it needs no attention.
  if (!blocked || blocked.code === 'outside_schedule') return pending;
  const limit = {
    key: `blocked ${name}`,
    title: blocked.code === 'risk_limit' ? `${name} hit its daily loss limit` : `${name} cannot enter`,
    message: blockText(blocked),
    since: null,
    remedy: null,
    rank: RANKS.limit + MODE_RANKS[mode],
  };
  return [...pending, limit];
}
