import type { Clock } from '../../domain/clock.js';
import type { Exchange } from '../../domain/exchange.js';
import type { Failure } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import {
  explain,
  holdingsOf,
  isCloseInDoubt,
  lastFillMark,
  type Reading,
  recordedPosition,
  shownOn,
  type Verdict,
  withoutStale,
} from '../../position/explain.js';
import { compareIds } from '../../position/sequence.js';
import { doubtfulTakeovers } from '../../position/takeovers.js';
import type { Link } from '../account/link.js';
import type { Positions } from '../account/positions.js';
import { newId } from '../ids.js';
import type { Note } from '../note.js';
import { Wakeup, within } from '../wakeup.js';
import { positionText } from '../wording.js';
import { readingMark } from './facts.js';
import { type HoldingsSource, type HoldingsView, SHARED_READ_AGE_MS } from './holdings-source.js';
import type { RecordKeeper } from './keeper.js';
import { RescaleWatch } from './rescale-watch.js';
import { TakeoverReview } from './takeover-review.js';
import { enterForcedCloses, enterRescale } from './untraded-changes.js';

/** OKX's list of fills may trail its positions, so a difference gets a few looks before it is adjusted. */
const MAX_LOOKS = 3;
const LIST_WAIT_MS = 1500;
const LOOK_DELAY_MS = 250;

export interface ContractDependencies {
  keeper: RecordKeeper;
  marginMode: MarginMode;
  positions: Positions;
  link: Link;
  exchange: Exchange;
  clock: Clock;
  note: Note;
  /** Asks after the resting orders and stops, and reads the list of fills. */
  lookForFills: () => Promise<Failure | null>;
}

export function createContractHoldings(dependencies: ContractDependencies): HoldingsSource {
  const { keeper, marginMode, positions, link, clock, note } = dependencies;
  const { market } = dependencies.exchange;
  const { instrument } = keeper.key;
  /** The record's last fill that a read was seen to include. */
  let shownMark: string | null = null;
  let seenLeverage: string | undefined;
  const takeovers = new TakeoverReview(keeper, market);
  const rescales = new RescaleWatch(keeper, market, clock);

  const readings = (): Reading[] => positions.readings(instrument, marginMode);
  const verdict = (shown: Reading[] = readings()): Verdict => explain(keeper.folded, shown, market.now(), shownMark);
  const isConsistent = ({ kind }: Verdict): boolean => kind === 'agrees' || kind === 'trails';
  const invalidate = (): void => positions.invalidate(instrument, marginMode);

  const isHeld = (): boolean => keeper.state.position !== null;
  const unreadable = (): Failure | null => positions.failureOf(instrument, isHeld());
  const ensure = (notBeforeMs?: number): Promise<Failure | null> => positions.ensure(instrument, isHeld(), notBeforeMs);

  function view(): HoldingsView {
    const failure = unreadable();
    if (failure) {
      const holdings = { own: recordedPosition(keeper.state), users: [], isUnconfirmed: true };
      return { holdings, isConsistent: true, isStreamed: false, holdsOtherMarginMode: false, failure, tradeId: null };
    }
    const shown = readings();
    const judged = verdict(shown);
    const ids = shown.flatMap(({ tradeId }) => tradeId ?? []).sort(compareIds);
    const others = positions.readings(instrument, marginMode === 'cross' ? 'isolated' : 'cross');
    return {
      holdings: holdingsOf(keeper.folded, withoutStale(keeper.folded, shown, market.now()), judged),
      isConsistent: isConsistent(judged) && !positions.isInvalid(instrument) && !rescales.suspect(shown),
      isStreamed: positions.isCurrent && !rescales.hasMarketJumped,
      holdsOtherMarginMode: others.some(({ signedSize }) => !signedSize.isZero()),
      failure: null,
      tradeId: ids.at(-1) ?? null,
    };
  }

  async function read(notBeforeMs?: number): Promise<Failure | null> {
    for (let looks = 1, isRead = false; ; looks++) {
      const askedAt = market.now();
      const { lastPrice } = keeper;
      const failure = await ensure(
        rescales.hasMarketJumped ? clock.elapsedMs() : looks === 1 ? notBeforeMs : undefined,
      );
      if (failure || unreadable()) return failure;
      rescales.noteRead(lastPrice);
      const held = rescales.suspect(readings());
      if (held && (verdict().kind === 'trails' || !(await enterRescale(dependencies, held)))) rescales.clear(held);
      if (
        looks === 1 &&
        isCloseInDoubt(keeper.folded, readings(), market.now()) &&
        !(await dependencies.lookForFills())
      )
        takeovers.revise(readings(), askedAt - SHARED_READ_AGE_MS);
      // Only a reading that was taken after the fills were read can be set against them.
      if (isRead && !isConsistent(verdict())) {
        // The list may be minutes old, and a revision must not explain a rename or a delisting away.
        const isGone = isHeld() && readings().every(({ signedSize }) => signedSize.isZero());
        if (isGone && doubtfulTakeovers(keeper.record.checkpoint, keeper.folded).length > 0)
          await within(clock, LIST_WAIT_MS, market.instrument(instrument, true));
        takeovers.revise(readings(), askedAt);
      }
      const judged = verdict();
      // While streaming, a reading has the pushed fills added to it, so it proves nothing about the next read.
      if (judged.kind === 'agrees' && !link.isStreaming) shownMark = lastFillMark(keeper.folded);
      if (judged.kind === 'agrees') takeovers.noteAgreed(readings(), askedAt);
      if (isConsistent(judged)) return null;
      if (looks >= MAX_LOOKS) {
        await correct(judged);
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

  /** Says whether something other than a listed fill has changed the record. */
  async function enterUntraded({ side, size }: Verdict & { kind: 'differs' }): Promise<boolean> {
    const { position } = keeper.state;
    if (!position) return false;
    await Promise.all([
      size.lt(position.size) && enterForcedCloses(dependencies),
      enterRescale(dependencies, shownOn(readings(), side)),
    ]);
    return keeper.state.position !== position;
  }

  async function correct(judged: Verdict): Promise<void> {
    if (judged.kind === 'differs' && (await enterUntraded(judged))) return;
    const before = keeper.state.position;
    if (judged.kind === 'recants') keeper.takeOut(judged.key);
    if (judged.kind === 'differs') {
      const [key, at] = [`adjustment ${newId(market.now())}`, keeper.timeAfterAll(market.now())];
      if (before && judged.size.isZero()) {
        const { side, size } = before;
        keeper.update({ change: { kind: 'vanished', key, at, side, size, isCertain: false } });
      }
      keeper.takeIn({
        kind: 'adjustment',
        key,
        at,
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
    const [is, was] = [keeper.state.position, before].map((each) =>
      positionText(instrument, each, keeper.record.contract),
    );
    note('position_adjusted', null, `The position is ${is}, not ${was}: ${why}.`);
  }

  return {
    view,
    read,
    peek: (): Promise<Failure | null> => ensure(),
    async audit(notBeforeMs?: number): Promise<Failure | null> {
      const { change, checkpoint } = keeper.record;
      // The bill for a position that has vanished may be listed late.
      if (change?.kind === 'vanished' && change.at > checkpoint.at) await enterForcedCloses(dependencies);
      return read(notBeforeMs);
    },
    async reviewTakeovers(): Promise<void> {
      if (doubtfulTakeovers(keeper.record.checkpoint, keeper.folded).length === 0) return;
      const readAt = market.now() - SHARED_READ_AGE_MS;
      if ((await ensure(clock.elapsedMs() - SHARED_READ_AGE_MS)) || unreadable()) return;
      takeovers.revisePatiently(readings(), readAt);
    },
    invalidate,
    hasNews(): boolean {
      if (!keeper.record.isFollowed || unreadable()) return false;
      const shown = readings();
      const judged = verdict(shown);
      const leverage = holdingsOf(keeper.folded, shown, judged).own?.leverage?.toFixed();
      const hasNewLeverage = leverage !== undefined && leverage !== seenLeverage;
      seenLeverage = leverage;
      return hasNewLeverage || !isConsistent(judged) || rescales.suspect(shown) !== null;
    },
  };
}
