import type { FlattenReport, OtherPosition, PositionView, RestingOrderView } from '../../domain/bridge.js';
import { counted } from '../../domain/figures.js';
import type { FlattenResult } from '../../domain/flatten.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Bot } from '../../domain/settings.js';
import { sizeInWords } from '../../domain/size-text.js';
import { createListingFinder, isSpellingOf } from '../../domain/ticker.js';
import { type Answer, type Choice, type Outcome, saying } from './answer.js';
import { asking, choosing } from './choosing.js';
import { holdingText, liveFirst, marked, openProfitText, orderText, otherPositionLine, totalBlocks } from './lines.js';
import { botLines, namesOf, type Steering, subjectOf, titleOf } from './steering.js';

interface Held {
  positions: PositionView[];
  orders: RestingOrderView[];
}

async function heldBy({ bridge }: Steering, bots: readonly Bot[], instrument?: string): Promise<Held> {
  const modes = new Map(bots.map(({ name, account }) => [name, account.mode]));
  const isTheirs = (each: PositionView | RestingOrderView): boolean =>
    modes.get(each.bot) === each.mode && (instrument ?? each.instrument) === each.instrument;
  const [positions, orders] = await Promise.all([bridge.positions(), bridge.restingOrders()]);
  return { positions: liveFirst(positions.filter(isTheirs)), orders: liveFirst(orders.filter(isTheirs)) };
}

/** A stop-out and a new entry, or a reversal, can come between a question and its Yes. */
function hasNewPosition(now: Held, asked: Held): boolean {
  const keyOf = ({ bot, instrument, id, side }: PositionView): string => JSON.stringify([bot, instrument, id, side]);
  const known = new Set(asked.positions.map(keyOf));
  return now.positions.some((position) => !known.has(keyOf(position)));
}

async function heldBlocks(
  steering: Steering,
  bots: readonly Bot[],
  held: Held,
  instrument?: string,
): Promise<string[][]> {
  const { positions, orders } = held;
  const owner = ({ mode, bot }: PositionView | RestingOrderView): string =>
    bots.length > 1 ? `${marked(mode, bot)} · ` : '';
  const others = (await steering.bridge.status()).bots.flatMap(({ name, otherPositions }) =>
    otherPositions
      .filter(
        (other: OtherPosition) => namesOf(bots).includes(name) && (instrument ?? other.instrument) === other.instrument,
      )
      .map((other) => otherPositionLine(name, other)),
  );
  return [
    ...(positions.length > 1 ? totalBlocks(positions) : []),
    positions.length === 0
      ? ['No position is open just now.']
      : [
          'To close at market:',
          ...positions.map((each) => `${owner(each)}${holdingText(each)}. ${openProfitText(each)}`),
        ],
    orders.length === 0 ? [] : ['To cancel:', ...orders.map((order) => `${owner(order)}${orderText(order)}`)],
    others,
  ];
}

/** Asks about the one position that `words` fits, and otherwise offers those that it could be. */
export async function chooseToClose(
  steering: Steering,
  bots: readonly Bot[],
  named: Bot | null,
  words: string,
): Promise<Answer> {
  const { positions, orders } = await heldBy(steering, bots);
  const listed =
    named && words ? createListingFinder(named, steering.redact)(words.toUpperCase())?.instrument : undefined;
  const fits = (id: string): boolean =>
    words === '' || id === listed || isSpellingOf(words, id) || instrumentName(id).baseCurrency === words.toUpperCase();
  const choices = new Map<string, Choice>();
  let only: (() => Promise<Answer>) | undefined;
  for (const each of [...positions, ...orders]) {
    const bot = bots.find(({ name }) => name === each.bot);
    const command = `/close ${each.bot} ${each.instrument}`;
    if (!bot || !fits(each.instrument) || choices.has(command)) continue;
    const label = `${marked(each.mode, each.bot)} · ${each.instrument} ${'id' in each ? each.side : 'order'}`;
    only = (): Promise<Answer> => askToClose(steering, bot, each.instrument);
    choices.set(command, { label, meaning: command, bot: bot.name, act: only });
  }
  if (named && only && choices.size === 1) return only();
  if (choices.size > 0) return choosing('Close which position?', [...choices.values()]);
  // A close also ends the warning about a position that has vanished from OKX.
  if (named && listed) return askToClose(steering, named, listed);
  return saying(
    `${titleOf(bots)}: no position or resting order${words && ` fits "${words}"`}, so there is nothing to close.`,
  );
}

async function askToClose(steering: Steering, bot: Bot, instrument: string, preface: string[] = []): Promise<Answer> {
  const asked = await heldBy(steering, [bot], instrument);
  const blocks = [
    preface,
    [`Close ${instrument} for ${titleOf([bot])}? The bot is not paused by this, so an alert can open it again.`],
    ...(await heldBlocks(steering, [bot], asked, instrument)),
  ];
  return asking(
    blocks,
    { command: `/close ${bot.name} ${instrument}`, bot: bot.name },
    async (by): Promise<Outcome> => {
      if (hasNewPosition(await heldBy(steering, [bot], instrument), asked)) {
        return askToClose(steering, bot, instrument, [
          '⚠️ Nothing was closed: the position is not the one that you were asked about.',
        ]);
      }
      return {
        later: steering.bridge
          .close(bot.name, instrument, by)
          .then((report) => resultAnswer([bot], [report], instrument)),
      };
    },
  );
}

/** Someone who flattens wants out, so a Yes also closes what has opened since the question. */
export async function askToFlatten(steering: Steering, bots: readonly Bot[]): Promise<Answer> {
  const asked = await heldBy(steering, bots);
  const blocks = [
    [
      `Flatten ${titleOf(bots)}? That pauses ${bots.length > 1 ? 'them' : 'it'}, cancels every order and closes every position.`,
    ],
    ...(await heldBlocks(steering, bots, asked)),
    botLines(bots),
  ];
  return asking(
    blocks,
    subjectOf('flatten', bots),
    async (by): Promise<Outcome> => ({
      later: steering.bridge.flatten(namesOf(bots), by).then((reports) => resultAnswer(bots, reports, null)),
    }),
  );
}

function isFlat({ done, results }: FlattenReport): boolean {
  return done && results.every(({ failure }) => failure === null);
}

/** `instrument` is null for a flatten. What is not flat comes first. */
export function resultAnswer(
  bots: readonly Bot[],
  reports: readonly FlattenReport[],
  instrument: string | null,
): Answer {
  const blocks = [...reports.filter((report) => !isFlat(report)), ...reports.filter(isFlat)].map((report) => {
    const state = isFlat(report) ? 'flat' : report.done ? 'NOT FLAT' : 'NOT FLAT YET';
    const title = titleOf(bots.filter(({ name }) => name === report.bot));
    const standing = instrument ? `${state} on ${instrument}` : `paused ${isFlat(report) ? 'and' : 'but'} ${state}`;
    return [
      `${isFlat(report) ? '✅' : '⚠️'} ${title}: ${standing}.`,
      ...report.results.map((result) => resultLine(result, report.done)),
      ...(report.done
        ? []
        : ['The bridge keeps trying, and will say here when it is over. /status shows how it stands.']),
      ...report.otherPositions.map((other) => otherPositionLine(report.bot, other)),
    ];
  });
  return { blocks, overflowAdvice: 'Send /positions to see what is still open.' };
}

/** Until the work is over, `closed` may be no more than an order that was sent. */
function resultLine({ instrument, canceledOrders, closed, failure }: FlattenResult, isDone: boolean): string {
  const steps = [
    canceledOrders > 0 && `canceled ${counted(canceledOrders, 'order')}`,
    closed && `${isDone ? 'closed' : 'closing'} ${closed.side} ${sizeInWords(instrument, closed)}`,
    failure && `may still be open: ${failure.message}`,
  ].filter(Boolean);
  return `${instrument}: ${steps.join(', ') || (isDone ? 'nothing was open' : 'waiting')}`;
}
