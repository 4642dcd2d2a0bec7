import type { Clock } from '../../domain/clock.js';
import type { Failure, Market } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import {
  explain,
  holdingsOf,
  isCloseInDoubt,
  lastFillMark,
  type Reading,
  type Verdict,
  withoutStale,
} from '../../position/explain.js';
import { compareIds } from '../../position/sequence.js';
import { doubtfulTakeovers, revisedTakeovers } from '../../position/takeovers.js';
import type { Link } from '../account/link.js';
import type { Positions } from '../account/positions.js';
import { newId } from '../ids.js';
import type { Note } from '../note.js';
import { Wakeup } from '../wakeup.js';
import { positionText } from '../wording.js';
import { readingMark } from './facts.js';
import { type HoldingsSource, type HoldingsView, SHARED_READ_AGE_MS } from './holdings-source.js';
import type { RecordKeeper } from './keeper.js';

/** OKX's list of fills may trail its positions, so a difference gets a few looks before it is adjusted. */
const MAX_LOOKS = 3;
const LOOK_DELAY_MS = 250;

export interface ContractDependencies {
  keeper: RecordKeeper;
  marginMode: MarginMode;
  positions: Positions;
  link: Link;
  market: Market;
  clock: Clock;
  note: Note;
  /** Asks after the resting orders and stops, and reads the list of fills. */
  lookForFills: () => Promise<Failure | null>;
}

export function createContractHoldings(dependencies: ContractDependencies): HoldingsSource {
  const { keeper, marginMode, positions, link, market, clock, note } = dependencies;
  const { instrument } = keeper.key;
  /** The record's last fill that a read was seen to include. */
  let shownMark: string | null = null;
  let seenLeverage: string | undefined;

  const readings = (): Reading[] => positions.readings(instrument, marginMode);
  const verdict = (): Verdict => explain(keeper.folded, readings(), market.now(), shownMark);
  const isConsistent = ({ kind }: Verdict): boolean => kind === 'agrees' || kind === 'trails';
  const invalidate = (): void => positions.invalidate(instrument, marginMode);

  /** `readAt` is the earliest that the present readings can have been asked for. */
  const reviseTakeovers = (readAt: number): void =>
    keeper.revise(...revisedTakeovers(keeper.record.checkpoint, keeper.folded, readings(), readAt));

  function view(): HoldingsView {
    const [shown, judged] = [readings(), verdict()];
    const ids = shown.flatMap(({ tradeId }) => tradeId ?? []).sort(compareIds);
    const others = positions.readings(instrument, marginMode === 'cross' ? 'isolated' : 'cross');
    return {
      holdings: holdingsOf(keeper.folded, withoutStale(keeper.folded, shown, market.now()), judged),
      isConsistent: isConsistent(judged) && !positions.isInvalid(instrument),
      isStreamed: positions.isCurrent,
      holdsOtherMarginMode: others.some(({ signedSize }) => !signedSize.isZero()),
      tradeId: ids.at(-1) ?? null,
    };
  }

  async function read(notBeforeMs?: number): Promise<Failure | null> {
    for (let looks = 1, isRead = false; ; looks++) {
      const askedAt = market.now();
      const failure = await positions.ensure(instrument, looks === 1 ? notBeforeMs : undefined);
      if (failure) return failure;
      if (
        looks === 1 &&
        isCloseInDoubt(keeper.folded, readings(), market.now()) &&
        !(await dependencies.lookForFills())
      )
        reviseTakeovers(askedAt - SHARED_READ_AGE_MS);
      // Only a reading that was taken after the fills were read can be set against them.
      if (isRead && !isConsistent(verdict())) reviseTakeovers(askedAt);
      const judged = verdict();
      // While streaming, a reading has the pushed fills added to it, so it proves nothing about the next read.
      if (judged.kind === 'agrees' && !link.isStreaming) shownMark = lastFillMark(keeper.folded);
      if (isConsistent(judged)) return null;
      if (looks >= MAX_LOOKS) {
        correct(judged);
        return null;
      }
      const before = keeper.state;
      isRead = (await dependencies.lookForFills()) === null;
      if (keeper.state !== before && verdict().kind === 'agrees') return null;
      if (isRead) await new Wakeup(clock).wait(LOOK_DELAY_MS);
      else looks = MAX_LOOKS - 1;
      invalidate();
    }
  }

  function correct(judged: Verdict): void {
    const before = keeper.state.position;
    if (judged.kind === 'recants') keeper.takeOut(judged.key);
    if (judged.kind === 'differs') {
      keeper.takeIn({
        kind: 'adjustment',
        key: `adjustment ${newId(market.now())}`,
        at: keeper.timeAfterAll(market.now()),
        ...readingMark(keeper.folded, judged.tradeId),
        side: judged.side,
        size: judged.size.toFixed(),
        price: keeper.lastPrice?.toFixed() ?? null,
      });
    }
    const why =
      judged.kind === 'recants'
        ? "OKX's earlier report of it was wrong"
        : before?.firedStop
          ? 'a stop has fired, and OKX has not listed its fill yet'
          : 'no fill on OKX explains the difference';
    const [is, was] = [keeper.state.position, before].map((each) => positionText(instrument, each));
    note('position_adjusted', null, `The position is ${is}, not ${was}: ${why}.`);
  }

  return {
    view,
    read,
    peek: (): Promise<Failure | null> => positions.ensure(instrument),
    audit: read,
    async reviewTakeovers(): Promise<void> {
      if (doubtfulTakeovers(keeper.record.checkpoint, keeper.folded).length === 0) return;
      const readAt = market.now() - SHARED_READ_AGE_MS;
      if (!(await positions.ensure(instrument, clock.elapsedMs() - SHARED_READ_AGE_MS))) reviseTakeovers(readAt);
    },
    invalidate,
    hasNews(): boolean {
      if (!keeper.record.isFollowed) return false;
      const judged = verdict();
      const leverage = holdingsOf(keeper.folded, readings(), judged).own?.leverage?.toFixed();
      const hasNewLeverage = leverage !== undefined && leverage !== seenLeverage;
      seenLeverage = leverage;
      return hasNewLeverage || !isConsistent(judged);
    },
  };
}
