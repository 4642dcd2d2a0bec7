import type { Clock } from '../../domain/clock.js';
import type { Exchange, Leg, OddRow, OrderReport, PositionList, PositionReport } from '../../domain/exchange.js';
import { parseInstrumentId } from '../../domain/instrument.js';
import { type Failure, type Outcome, succeeded } from '../../domain/market.js';
import type { MarginMode } from '../../domain/settings.js';
import type { Reading } from '../../position/explain.js';
import { Wakeup } from '../wakeup.js';
import { type Mark, PositionSlot, type SignedPosition } from './position-slot.js';
import { type SharedRead, shareRead } from './shared-read.js';
import { UnreadablePositions } from './unreadable-positions.js';

/** How far the measured clock offset may be out. */
const CLOCK_SLACK_MS = 100;
const MAX_READS = 12;
const REREAD_DELAY_MS = 200;
const LEGS: readonly Leg[] = ['net', 'long', 'short'];
const MARGIN_MODES: readonly MarginMode[] = ['cross', 'isolated'];

interface Place {
  instrument: string;
  marginMode: MarginMode;
  leg: Leg;
}

/** The account's positions in derivatives: from the stream while that can be trusted, and otherwise read. */
export class Positions {
  readonly #exchange: Exchange;
  readonly #clock: Clock;
  readonly #onReport: (report: PositionReport) => void;
  readonly #slots = new Map<string, Map<string, PositionSlot>>();
  readonly #unreadable: UnreadablePositions;
  readonly refresh: SharedRead<void>;
  /** When the first read found every other position flat. */
  #flatAsOf: Mark | null = null;
  /** Counts connections, so that a read vouches only for the one that it began under. */
  #connection = 0;
  #isStreaming = false;
  #isCurrent = false;

  constructor(
    exchange: Exchange,
    clock: Clock,
    onReport: (report: PositionReport) => void,
    onOddRow: (row: OddRow) => void,
  ) {
    this.#unreadable = new UnreadablePositions(onOddRow);
    this.#onReport = onReport;
    this.#exchange = exchange;
    this.#clock = clock;
    this.refresh = shareRead(clock, () => this.#read());
  }

  get isCurrent(): boolean {
    return this.#isCurrent;
  }

  get isStreamed(): boolean {
    return this.#isStreaming;
  }

  get hasBeenRead(): boolean {
    return this.#flatAsOf !== null;
  }

  /** The last that is known of every open position, which may be out of date. */
  held(): (Pick<Place, 'instrument' | 'marginMode'> & SignedPosition)[] {
    return [...this.#slots].flatMap(([instrument, slots]) =>
      MARGIN_MODES.flatMap((marginMode) =>
        LEGS.flatMap((leg) => {
          const position = slots.get(`${marginMode} ${leg}`)?.position;
          return !position || position.signedSize.isZero() ? [] : { ...position, instrument, marginMode };
        }),
      ),
    );
  }

  /** Reads until the instrument's positions can be used. `notBeforeMs` asks for a read even while streaming. */
  async ensure(instrument: string, isHeld: boolean, notBeforeMs?: number): Promise<Failure | null> {
    let isSettled = this.#isCurrent && notBeforeMs === undefined && !this.failureOf(instrument, isHeld);
    for (let reads = 0; !isSettled || this.isInvalid(instrument); reads++) {
      if (reads === MAX_READS) {
        const message = `OKX's reports of the ${instrument} position do not agree with its fills yet`;
        return { kind: 'unavailable', code: 'position_unsettled', message };
      }
      if (reads > 1) await new Wakeup(this.#clock).wait(REREAD_DELAY_MS);
      const outcome = await this.refresh(reads === 0 ? notBeforeMs : undefined);
      if (!outcome.ok) return outcome.failure;
      if (this.failureOf(instrument, isHeld)) return null;
      isSettled = true;
    }
    return null;
  }

  /** The last that is known of each leg, which may be out of date. */
  readings(instrument: string, marginMode: MarginMode): Reading[] {
    const slots = this.#slots.get(instrument);
    return LEGS.flatMap((leg) => {
      const slot = slots?.get(`${marginMode} ${leg}`);
      if (!slot) return [];
      const { signedSize, entryPrice, leverage } = slot.position;
      return {
        leg,
        signedSize,
        entryPrice,
        leverage,
        tradeId: slot.tradeId?.toString() ?? null,
        isDerived: slot.isDerived,
      };
    });
  }

  invalidate(instrument: string, marginMode: MarginMode): void {
    this.#slot({ instrument, marginMode, leg: 'net' })?.invalidate(this.#clock.elapsedMs());
  }

  noteStream(isUp: boolean): void {
    this.#connection += 1;
    this.#isStreaming = isUp;
    this.#isCurrent = false;
  }

  /** A pushed fill counts at once, ahead of the position's own push. */
  noteFill(order: OrderReport): void {
    if (order.lastFill) this.#slotOf(order)?.addFill(order.lastFill, order.side === 'buy', this.#clock.elapsedMs());
  }

  /** An order has filled further than the pushed fills account for. */
  noteMissedFill(order: OrderReport): void {
    const mark = { tradeId: order.lastFill?.tradeId ?? null, at: order.lastFill?.at ?? order.updatedAt, slackMs: 0 };
    this.#slotOf(order)?.noteMissedFill(mark, this.#clock.elapsedMs());
  }

  notePositions(list: PositionList, isComplete: boolean): void {
    const nowMs = this.#clock.elapsedMs();
    const listed = this.#bySlot(list.positions);
    this.#unreadable.note(list, isComplete);
    for (const [slot, report] of listed) slot.push(report, nowMs);
    if (isComplete) for (const slot of this.#readable()) if (!listed.has(slot)) slot.pushMissing(nowMs);
  }

  async #read(): Promise<Outcome<void>> {
    const { market } = this.#exchange;
    const [connection, startedMs, startedAt] = [this.#connection, this.#clock.elapsedMs(), market.now()];
    const outcome = await this.#exchange.positions();
    if (!outcome.ok) return outcome;
    const halfMs = (this.#clock.elapsedMs() - startedMs) / 2;
    const asOf = { tradeId: null, at: startedAt + halfMs, slackMs: halfMs + CLOCK_SLACK_MS };
    this.#flatAsOf ??= asOf;
    const listed = this.#bySlot(outcome.value.positions);
    this.#unreadable.note(outcome.value, true);
    for (const slot of this.#readable()) slot.read(listed.get(slot), asOf, startedMs);
    if (this.#isStreaming && connection === this.#connection) this.#isCurrent = true;
    return succeeded(undefined);
  }

  #bySlot(reports: readonly PositionReport[]): Map<PositionSlot, PositionReport> {
    const listed = new Map<PositionSlot, PositionReport>();
    for (const report of reports) {
      const slot = this.#slot(report);
      if (slot) listed.set(slot, report);
      this.#onReport(report);
    }
    return listed;
  }

  isInvalid(instrument: string): boolean {
    for (const slot of this.#slots.get(instrument)?.values() ?? []) if (slot.isInvalid) return true;
    return false;
  }

  /** Why the last report says nothing of an instrument. `isHeld` is whether a record has a position in it. */
  failureOf(instrument: string, isHeld: boolean): Failure | null {
    return this.#unreadable.failureOf(instrument, isHeld);
  }

  *#readable(): Iterable<PositionSlot> {
    for (const [instrument, slots] of this.#slots) if (!this.failureOf(instrument, false)) yield* slots.values();
  }

  #slotOf({ instrument, marginMode, leg }: OrderReport): PositionSlot | null {
    return marginMode && this.#slot({ instrument, marginMode, leg });
  }

  /** Null for what the bridge does not trade, such as an option. */
  #slot({ instrument, marginMode, leg }: Place): PositionSlot | null {
    const key = `${marginMode} ${leg}`;
    const known = this.#slots.get(instrument)?.get(key);
    if (known) return known;
    const name = parseInstrumentId(instrument);
    if (!name || name.kind === 'spot') return null;
    const slot = new PositionSlot(
      name.kind,
      this.#flatAsOf ?? { tradeId: null, at: 0, slackMs: Number.POSITIVE_INFINITY },
    );
    this.#slots.set(instrument, (this.#slots.get(instrument) ?? new Map()).set(key, slot));
    return slot;
  }
}
