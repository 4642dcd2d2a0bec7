import { type Decimal, ZERO } from '../../domain/decimal.js';
import type { Fill, PositionReport } from '../../domain/exchange.js';
import { averagePrice, type InstrumentKind } from '../../domain/instrument.js';
import { TRAILING_MS } from '../../position/explain.js';

/** A read may trail a fill by this long before it is believed over the fill. */
const READ_LAG_MS = 1500;
/** Fills that no report has confirmed. With more than this, the reports have stopped coming. */
const MAX_UNCONFIRMED_FILLS = 200;

/** A point in an instrument's history. Trade ids order two exactly; times only where they are `slackMs` apart. */
export interface Mark {
  tradeId: bigint | null;
  at: number;
  slackMs: number;
}

/** The margin and the liquidation price are those of a report, and are gone once a fill has come after it. */
export interface SignedPosition extends Pick<PositionReport, 'margin' | 'liquidationPrice'> {
  signedSize: Decimal;
  entryPrice: Decimal;
  /** Null until a report has shown this position. */
  leverage: Decimal | null;
}

const FLAT: SignedPosition = { signedSize: ZERO, entryPrice: ZERO, leverage: null };

function relation(event: Mark, report: Mark): 'included' | 'later' | 'unsure' {
  if (event.tradeId !== null && report.tradeId !== null) return event.tradeId <= report.tradeId ? 'included' : 'later';
  const slackMs = event.slackMs + report.slackMs;
  if (event.at < report.at - slackMs) return 'included';
  return event.at > report.at + slackMs ? 'later' : 'unsure';
}

/**
 * One position: the newest report of it, plus the fills that came after. News that cannot be put in order makes it
 * invalid, and an invalid position is read from the exchange before it is used.
 */
export class PositionSlot {
  readonly #kind: InstrumentKind;
  #reported: SignedPosition = FLAT;
  #mark: Mark;
  #fills: (Mark & { signedSize: Decimal; price: Decimal })[] = [];
  /** `mark` is the event that a report must include to make it valid again. With none, only a read will do. */
  #invalid: { mark: Mark | null } | null = null;
  #newsMs = Number.NEGATIVE_INFINITY;
  #fillMs = Number.NEGATIVE_INFINITY;
  #isFillOpening = false;

  constructor(kind: InstrumentKind, flatAsOf: Mark) {
    this.#kind = kind;
    this.#mark = flatAsOf;
  }

  get isInvalid(): boolean {
    return this.#invalid !== null;
  }

  get position(): SignedPosition {
    return this.#fills.reduce<SignedPosition>((held, fill) => {
      const signedSize = held.signedSize.plus(fill.signedSize);
      if (signedSize.isZero()) return FLAT;
      if (held.signedSize.isZero() || held.signedSize.isNeg() !== signedSize.isNeg())
        return { signedSize, entryPrice: fill.price, leverage: null };
      if (held.signedSize.isNeg() !== fill.signedSize.isNeg())
        return { signedSize, entryPrice: held.entryPrice, leverage: held.leverage };
      const added = { size: fill.signedSize.abs(), price: fill.price };
      return {
        leverage: held.leverage,
        signedSize,
        entryPrice: averagePrice(this.#kind, { size: held.signedSize.abs(), price: held.entryPrice }, added),
      };
    }, this.#reported);
  }

  /** The last trade that `position` includes. */
  get tradeId(): bigint | null {
    return this.#fills.at(-1)?.tradeId ?? this.#mark.tradeId;
  }

  /** Whether fills have been added to the last report. */
  get isDerived(): boolean {
    return this.#fills.length > 0;
  }

  invalidate(nowMs: number): void {
    this.#invalid = { mark: null };
    this.#newsMs = nowMs;
  }

  addFill(fill: Fill, isBuy: boolean, nowMs: number): void {
    const mark = { tradeId: fill.tradeId, at: fill.at, slackMs: 0 };
    const signedSize = isBuy ? fill.size : fill.size.neg();
    if (
      fill.tradeId === null ||
      relation(mark, this.#mark) !== 'later' ||
      this.#fills.length >= MAX_UNCONFIRMED_FILLS
    ) {
      this.#expect(mark, !this.position.signedSize.plus(signedSize).isZero(), nowMs);
    } else if (!this.#fills.some(({ tradeId }) => tradeId === fill.tradeId)) {
      this.#fills.push({ ...mark, signedSize, price: fill.price });
      this.#fills.sort((a, b) => (relation(a, b) === 'included' ? -1 : 1));
      this.#noteFill(!this.position.signedSize.isZero(), nowMs);
    }
  }

  /** Something traded at `mark` whose effect is not known exactly. */
  #expect(mark: Mark, isOpening: boolean, nowMs: number): void {
    if (relation(mark, this.#mark) === 'included') return;
    const awaited = this.#invalid?.mark;
    if (!this.#invalid || (awaited && relation(mark, awaited) !== 'included')) this.#invalid = { mark };
    this.#noteFill(isOpening, nowMs);
  }

  /** A fill that no push told of. One read is made for it, and the position record tells if that read trails. */
  noteMissedFill(mark: Mark, nowMs: number): void {
    if (relation(mark, this.#mark) === 'included') return;
    this.invalidate(nowMs);
    this.#isFillOpening = false;
  }

  /** A pushed report, which may be an old one. */
  push(report: PositionReport, nowMs: number): void {
    const mark = markOf(report);
    const order = this.#orderOf(mark);
    if (order === 'older') return;
    if (order === 'newer') {
      this.#newsMs = nowMs;
      this.#replace(report, mark);
    } else if (!report.signedSize.eq(this.position.signedSize)) this.invalidate(nowMs);
  }

  /** A pushed list of all positions left this one out. The list may be older than what is known. */
  pushMissing(nowMs: number): void {
    if (nowMs - this.#fillMs > READ_LAG_MS && !this.position.signedSize.isZero()) this.invalidate(nowMs);
  }

  /** The result of a read that began at `startedMs`. A closed position has no report, so `asOf` stands in. */
  read(report: PositionReport | undefined, asOf: Mark, startedMs: number): void {
    const isOvertaken = this.#newsMs > startedMs;
    const mayTrail = startedMs - this.#fillMs < READ_LAG_MS;
    if (!report) {
      if (isOvertaken || (mayTrail && this.#isFillOpening)) {
        if (!this.position.signedSize.isZero()) this.#invalid ??= { mark: null };
      } else if (this.#invalid || !this.position.signedSize.isZero()) this.#reset(FLAT, asOf);
      return;
    }
    const isKnownOlder = report.tradeId !== null && this.tradeId !== null && report.tradeId < this.tradeId;
    if (isKnownOlder && !this.#invalid && startedMs - this.#fillMs < TRAILING_MS) return;
    const mark = report.tradeId === null ? asOf : markOf(report);
    if (!isOvertaken && (!mayTrail || report.tradeId === null)) {
      this.#reset(report, mark);
    } else if (this.#orderOf(mark) !== 'older' || (this.#mark.tradeId === null && !isOvertaken)) {
      this.#replace(report, mark);
      const awaited = this.#invalid?.mark;
      if (!isOvertaken && (!awaited || awaited.tradeId === null)) this.#invalid = null;
    } else if (this.#mark.tradeId === null) this.#invalid ??= { mark: null };
  }

  #orderOf(mark: Mark): 'older' | 'newer' | 'unsure' {
    // A liquidation changes the position without a new trade id.
    if (mark.tradeId !== null && mark.tradeId === this.#mark.tradeId)
      return mark.at < this.#mark.at ? 'older' : 'newer';
    return ({ included: 'older', later: 'newer', unsure: 'unsure' } as const)[relation(mark, this.#mark)];
  }

  #replace(position: SignedPosition, mark: Mark): void {
    const isUnsure = this.#fills.some((fill) => relation(fill, mark) === 'unsure');
    const believed = this.position.signedSize;
    this.#fills = this.#fills.filter((fill) => relation(fill, mark) === 'later');
    this.#reported = position;
    this.#mark = mark;
    if (this.#invalid?.mark && relation(this.#invalid.mark, mark) === 'included') this.#invalid = null;
    if (isUnsure && !believed.eq(this.position.signedSize)) this.#invalid = { mark: null };
  }

  #reset(position: SignedPosition, mark: Mark): void {
    this.#reported = position;
    this.#mark = mark;
    this.#fills = [];
    this.#invalid = null;
  }

  #noteFill(isOpening: boolean, nowMs: number): void {
    this.#newsMs = nowMs;
    this.#fillMs = nowMs;
    this.#isFillOpening = isOpening;
  }
}

function markOf(report: PositionReport): Mark {
  return { tradeId: report.tradeId, at: report.updatedAt, slackMs: 0 };
}
