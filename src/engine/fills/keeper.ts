import { isDeepStrictEqual } from 'node:util';
import type { Decimal } from '../../domain/decimal.js';
import type { Fact, RescaleFact } from '../../domain/fact.js';
import type { Instrument } from '../../domain/instrument.js';
import type {
  Contract,
  PositionRecord,
  PositionState,
  RecordKey,
  StoredPosition,
  WalletMark,
} from '../../domain/position-record.js';
import type { Units } from '../../position/arithmetic.js';
import type { Closing } from '../../position/change.js';
import { finalPart } from '../../position/checkpoint.js';
import { finalBooking } from '../../position/final-booking.js';
import { advanced, type Folded, type FoldStep, fold } from '../../position/fold.js';
import { widened } from '../../position/open-position.js';
import { contractOf, tradeOf, unitsOf } from '../../position/record.js';
import { TAKEOVER_REACH_MS } from '../../position/takeovers.js';
import type { Saver } from '../account/change-set.js';
import type { Note } from '../note.js';
import { announceMoney, announceSideLeftOpen, announceTrade } from './announcements.js';

/** The fields of a record that do not follow from its facts. */
type NotFolded =
  | 'memory'
  | 'lastExecution'
  | 'marginMode'
  | 'stopLostAt'
  | 'refusedStop'
  | 'rejectedExit'
  | 'missedExit'
  | 'refusedEntry'
  | 'change';

export interface RecordChange {
  before: PositionState;
  /** When something last traded that the bridge did not send, if this brought news of it. */
  outsideFillAt: number | null;
}

/**
 * Keeps one position record, and is the one way in for its facts. It stores each, folds them, and stores and announces
 * whatever the fold has gained or lost.
 */
export class RecordKeeper {
  readonly key: RecordKey;
  readonly #record: PositionRecord;
  readonly #facts: Map<string, Fact>;
  readonly #saver: Saver;
  readonly #note: Note;
  #units: Units;
  #folded: Folded;
  #lastPrice: Decimal | null = null;
  #isUnsaved = false;
  #isFoldDue = false;
  #listener: (change: RecordChange) => void = () => {};

  constructor({ record, facts }: StoredPosition, saver: Saver, note: Note) {
    const { account, mode, bot, instrument } = record;
    this.key = { account, mode, bot, instrument };
    this.#record = record;
    this.#facts = new Map(facts.map((fact) => [fact.key, fact]));
    this.#saver = saver;
    this.#note = note;
    this.#units = unitsOf(record);
    this.#folded = fold(record.checkpoint, facts, this.#units);
  }

  get record(): Readonly<PositionRecord> {
    return this.#record;
  }

  get folded(): Folded {
    return this.#folded;
  }

  get state(): PositionState {
    return this.#folded.state;
  }

  /** The last price that was seen, which may be old. */
  get lastPrice(): Decimal | null {
    return this.#lastPrice;
  }

  get wallet(): WalletMark {
    return this.#record.wallet ?? { coveredAt: 0, writtenOffBillId: '' };
  }

  has(key: string): boolean {
    return this.#facts.has(key);
  }

  /** A time for a fact of the bridge's own that puts it after all that is known. */
  timeAfterAll(now: number): number {
    return Math.floor(Math.max(now, this.#folded.steps.at(-1)?.fact.at ?? 0, this.#record.checkpoint.at + 1));
  }

  onChange(listener: (change: RecordChange) => void): void {
    this.#listener = listener;
  }

  takeIn(...facts: Fact[]): void {
    this.revise(...facts.filter(({ key }) => !this.#facts.has(key)));
  }

  /** Each of these takes the place of any fact with its key. */
  revise(...facts: Fact[]): void {
    for (const fact of facts) this.takeInUnfolded(fact);
    this.foldIn();
  }

  /** Stores a fact, which counts from the next `takeIn` or `foldIn`. An order need not wait for the fold. */
  takeInUnfolded(fact: Fact): void {
    this.#facts.set(fact.key, fact);
    this.#saver.save('facts', { ...this.key, key: fact.key, fact, booking: null });
    this.#isFoldDue = true;
  }

  foldIn(): void {
    if (this.#isFoldDue) this.#refold(this.#folded);
  }

  /** Takes back an adjustment that a wrong reading led to. */
  takeOut(key: string): void {
    if (!this.#facts.delete(key)) return;
    this.#saver.save('facts', { ...this.key, key, fact: null, booking: null });
    this.#refold(this.#folded);
  }

  update(fields: Partial<Pick<PositionRecord, NotFolded>>): void {
    this.#saver.save('positions', Object.assign(this.#record, fields));
  }

  /** The bot is about to trade, so the exchange's lists concern this record from now on. */
  follow(now: number): void {
    const record = this.#record;
    if (record.isFollowed) return;
    record.isFollowed = true;
    record.checkpoint = { ...record.checkpoint, at: Math.max(record.checkpoint.at, now - TAKEOVER_REACH_MS) };
    this.#saver.save('positions', record);
  }

  noteInstrument(instrument: Instrument): void {
    const contract = contractOf(instrument);
    if (isDeepStrictEqual(contract, this.#record.contract)) return;
    // An open position is counted in contracts of the old size until it has been rescaled.
    if (!this.state.position || (this.#record.contract ?? contract).value === contract.value) this.#adopt(contract);
  }

  rescale(fact: RescaleFact, instrument: Instrument): void {
    // Prices may have been seen in the new scale already.
    if (this.state.position) delete this.#record.swings[this.state.position.id];
    this.#lastPrice = null;
    this.update({ change: { kind: 'rescaled', at: fact.at, factor: fact.factor } });
    this.takeIn(fact);
    this.#adopt(contractOf(instrument));
  }

  #adopt(contract: Contract): void {
    // What was traded in contracts of another size is made final, so that it is never worked out again in the new one.
    if (this.#facts.size > 0 && (this.#record.contract ?? contract).value !== contract.value)
      this.#advance(this.#folded.steps.length, this.timeAfterAll(0), []);
    this.#record.contract = contract;
    this.#units = unitsOf(this.#record);
    if (!this.#record.isFollowed) return;
    this.#saver.save('positions', this.#record);
    if (this.#facts.size > 0) this.#refold(undefined);
  }

  /** A write-off is stored at once. That the wallet is in order is stored with the next checkpoint. */
  noteWallet(fields: Partial<WalletMark>): void {
    this.#record.wallet = { ...this.wallet, ...fields };
    if (fields.writtenOffBillId) this.#saver.save('positions', this.#record);
  }

  /** Widens the run-up and drawdown. They are written with the next checkpoint, not at every price. */
  notePrice(price: Decimal): void {
    this.#lastPrice = price;
    const { position } = this.state;
    if (!position) return;
    const { swings } = this.#record;
    const before = swings[position.id] ?? position;
    const swing = widened(this.#units, position, before, price);
    if (swing.runUp === before.runUp && swing.drawdown === before.drawdown) return;
    swings[position.id] = swing;
    this.#isUnsaved = true;
  }

  /**
   * Moves the checkpoint on, now that the exchange's lists have been read at `readAt`. `openOrders` are the exchange's
   * ids of the bot's open orders and stops: with none, and nothing held, the record is no longer followed.
   */
  settle(readAt: number, openOrders: readonly (string | null)[]): void {
    const { count, at } = finalPart(this.#folded, readAt);
    if (at > this.#record.checkpoint.at)
      this.#advance(
        count,
        at,
        openOrders.flatMap((id) => id ?? []),
      );
    if (this.#facts.size === 0 && !this.state.position && openOrders.length === 0) this.#stopFollowing();
    if (this.#isUnsaved) this.#saver.save('positions', this.#record);
    this.#isUnsaved = false;
  }

  /** What has been booked so far no longer counts toward the pot. */
  resetPot(id: string, now: number): void {
    const record = this.#record;
    if (!record.isFollowed && this.state.totals.day === null) return;
    this.takeIn({ kind: 'pot_reset', key: `pot_reset ${id}`, at: this.timeAfterAll(now) });
    // Nothing else would move the checkpoint of a record that is not followed. Its time stays, so no fill is passed over.
    if (!record.isFollowed) this.#advance(this.#folded.steps.length, record.checkpoint.at, []);
    this.#saver.save('positions', record);
  }

  /** Makes all of it final, as no bot looks after it any more. A position is left to the user. */
  abandon(now: number): void {
    const at = this.timeAfterAll(now);
    if (this.state.position) this.takeIn({ kind: 'abandoned', key: `abandoned ${at}`, at });
    this.#advance(this.#folded.steps.length, at, []);
    this.#stopFollowing();
    this.#saver.save('positions', this.#record);
  }

  #stopFollowing(): void {
    this.#isUnsaved ||= this.#record.isFollowed;
    this.#record.isFollowed = false;
  }

  #advance(count: number, at: number, openOrderIds: readonly string[]): void {
    const record = this.#record;
    const { steps, state } = this.#folded;
    // An idle position's checkpoint is written now and then, so that a restart need not read far back.
    this.#isUnsaved ||= count > 0 || Math.floor(at / 600_000) > Math.floor(record.checkpoint.at / 600_000);
    record.checkpoint = advanced(record.checkpoint, this.#folded, { count, at, openOrderIds });
    this.#folded = { state, steps: steps.slice(count) };
    for (const step of steps.slice(0, count)) {
      const { fact, closings } = step;
      const booking = finalBooking(step, record);
      this.#facts.delete(fact.key);
      const { key } = fact;
      this.#saver.save(
        'facts',
        booking ? { ...this.key, key, fact, booking } : { ...this.key, key, fact: null, booking },
      );
      for (const closing of closings) {
        const trade = tradeOf(record, closing);
        if (trade) this.#saver.save('finalTrades', trade.id);
        if (trade && closing.isEstimate) announceTrade(this.#note, record, steps, closing, trade);
      }
    }
    const ids = [state.position, ...steps.slice(count).map((step) => step.before.position)].map((each) => each?.id);
    record.swings = Object.fromEntries(Object.entries(record.swings).filter(([id]) => ids.includes(id)));
  }

  #refold(earlier: Folded | undefined): void {
    const before = this.#folded;
    const after = fold(this.#record.checkpoint, this.#facts.values(), this.#units, earlier);
    this.#folded = after;
    this.#isFoldDue = false;
    let same = 0;
    while (same < before.steps.length && before.steps[same] === after.steps[same]) same++;
    const [lost, gained] = [before.steps.slice(same), after.steps.slice(same)];
    const outsideFillAt = announceMoney(this.#note, this.#record, lost, gained);
    this.#storeTrades(closingsIn(lost), closingsIn(gained));
    this.#listener({ before: before.state, outsideFillAt });
  }

  /** A trade that an adjustment ended is announced once its real fill is listed, or once it is final. */
  #storeTrades(before: ReadonlyMap<string, Closing>, after: ReadonlyMap<string, Closing>): void {
    const record = this.#record;
    for (const id of new Set([...before.keys(), ...after.keys()])) {
      const [was, closing] = [before.get(id), after.get(id)];
      const [stored, trade] = [was ? tradeOf(record, was) : null, closing ? tradeOf(record, closing) : null];
      if (!isDeepStrictEqual(stored, trade)) {
        this.#saver.save('trades', { id, trade });
        // The swings are part of it, and must be there if it is worked out again after a restart.
        if (record.swings[id]) this.#saver.save('positions', record);
      }
      if (trade && closing && !closing.isEstimate && (!stored || was?.isEstimate))
        announceTrade(this.#note, record, this.#folded.steps, closing, trade);
      if (
        trade &&
        closing?.isEstimate &&
        (!was?.isEstimate || stored?.closedAt !== trade.closedAt || stored.closedBy !== trade.closedBy)
      )
        announceTrade(this.#note, record, this.#folded.steps, closing, trade, 'trade_estimated');
      if (closing?.isLeftOpen && !was?.isLeftOpen) announceSideLeftOpen(this.#note, this.key.instrument, closing);
    }
  }
}

function closingsIn(steps: readonly FoldStep[]): Map<string, Closing> {
  return new Map(steps.flatMap(({ closings }) => closings.map((closing) => [closing.position.id, closing])));
}
