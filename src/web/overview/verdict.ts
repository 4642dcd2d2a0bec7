import type { BotStatus, PositionView, RestingOrderView, Status } from '../../domain/bridge.js';
import { counted } from '../../domain/figures.js';
import { timeOfDay } from '../format/time.js';
import type { Tone } from '../parts/badge.js';
import type { Polled } from '../state/use-polled.js';
import { isPotEmpty } from './bot-state.js';

/** Several missed polls. A phone that wakes up has figures of any age, and no failure to show for it yet. */
const STALE_AFTER_MS = 15_000;

/** The Overview's first line. */
export interface Verdict {
  tone: Tone;
  title: string;
  detail: string | null;
}

interface Evidence {
  status: Status;
  concerns: number;
  positions: readonly PositionView[];
  orders: readonly RestingOrderView[];
  /** Each read that the page rests on. */
  reads: readonly Polled<unknown>[];
  now: number;
}

export function isStale({ failure, readAt }: Polled<unknown>, now: number): boolean {
  return failure !== null || (readAt !== null && now - readAt > STALE_AFTER_MS);
}

/** Green only where fresh figures show that nothing is wrong and nothing is unguarded. */
export function verdictOf({ status, concerns, positions, orders, reads, now }: Evidence): Verdict {
  const stale = reads.filter((read) => isStale(read, now));
  if (stale.length > 0) return staleVerdict(stale, status, concerns);
  if (concerns > 0) {
    const title = `${counted(concerns, 'thing')} ${concerns === 1 ? 'needs' : 'need'} your attention`;
    return { tone: 'bad', title, detail: null };
  }
  if (reads.some(({ value }) => value === null))
    return { tone: 'plain', title: 'Checking…', detail: 'Reading what is held.' };

  const { bots } = status;
  if (bots.length === 0) return { tone: 'warn', title: 'No bot is set up', detail: 'No alert can trade.' };
  const detail = botsText(bots);
  const warning =
    lacking(positions, 'profitAtStop', 'stop') ??
    lacking(positions, 'lastPrice', 'price') ??
    emptyPots(bots, [...positions, ...orders]);
  if (warning) return { tone: 'warn', title: warning, detail };
  if (bots.some(({ blocked }) => blocked !== null)) return { tone: 'plain', title: 'No problems', detail };
  return { tone: 'good', title: 'All is well', detail };
}

function staleVerdict(stale: readonly Polled<unknown>[], { accounts }: Status, concerns: number): Verdict {
  const tone = concerns > 0 ? 'bad' : 'warn';
  const times = stale.flatMap(({ readAt }) => readAt ?? []);
  const title =
    times.length < stale.length
      ? 'Some figures did not load'
      : `These figures are from ${timeOfDay(Math.min(...times))}`;
  if (stale.every(({ failure }) => failure === null)) return { tone, title, detail: 'Asking the bridge for new ones…' };
  const stops = [
    accounts.some(({ mode }) => mode !== 'dry-run') && 'Stops still rest on OKX.',
    accounts.some(({ mode }) => mode === 'dry-run') && 'Paper stops fire only while the bridge runs.',
  ];
  return { tone, title, detail: stops.filter(Boolean).join(' ') };
}

function lacking(positions: readonly PositionView[], field: keyof PositionView, noun: string): string | null {
  const count = positions.filter((position) => position[field] === null).length;
  return count > 0 ? withNo(count, noun) : null;
}

/** `2 positions have no stop` */
export function withNo(count: number, noun: string): string {
  return `${counted(count, 'position')} ${count === 1 ? 'has' : 'have'} no ${noun}`;
}

/** A pot that is all in a position or an order is at work, not lost. */
function emptyPots(bots: readonly BotStatus[], uses: readonly { bot: string }[]): string | null {
  const names = bots
    .filter((bot) => isPotEmpty(bot) && !uses.some((each) => each.bot === bot.name))
    .map(({ name }) => name);
  return names.length > 0 ? `Nothing is left in the pot of ${names.join(', ')}` : null;
}

function botsText(bots: readonly BotStatus[]): string {
  const paused = bots.filter((bot) => bot.paused).length;
  const running = bots.filter(({ blocked }) => blocked === null).length;
  const waiting = bots.length - paused - running;
  const states: [count: number, state: string][] = [
    [running, 'running'],
    [paused, 'paused'],
    [waiting, `outside ${waiting === 1 ? 'its' : 'their'} hours`],
  ];
  const parts = states.filter(([count]) => count > 0);
  return `${parts.map(([count, state], index) => `${index === 0 ? counted(count, 'bot') : count} ${state}`).join(', ')}.`;
}
