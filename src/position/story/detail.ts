import { type Decimal, decimal, stored } from '../../domain/decimal.js';
import { averagePrice, instrumentName, sizeUnitOf } from '../../domain/instrument.js';
import { closingSide, openingSide } from '../../domain/order.js';
import type { OpenPosition, PositionRecord } from '../../domain/position-record.js';
import { measuresOf } from '../../domain/size-text.js';
import type { Trade } from '../../domain/trade.js';
import type { TradeDetail, TradeFill, TradeRecords } from '../../domain/trade-detail.js';
import { type Lot, money, type Units } from '../arithmetic.js';
import { widest } from '../open-position.js';
import { fillsOf, type Outline } from './fills.js';
import { stopsOf } from './stops.js';

/** A trade, closed or not, before its fills and stops are looked up. */
export interface Subject
  extends Outline,
    Pick<Trade, 'entryPrice' | 'currency' | 'fees' | 'funding' | 'profit' | 'runUp' | 'drawdown'> {
  held: Decimal | null;
}

function lotOf(size: string, price: string): Lot {
  return { size: decimal(size), price: decimal(price) };
}

export function closedSubject(trade: Trade): Subject {
  const { size, entryPrice, exitPrice } = trade;
  return { ...trade, held: null, entered: lotOf(size, entryPrice), exited: lotOf(size, exitPrice) };
}

export function openSubject(record: PositionRecord, position: OpenPosition): Subject {
  const { account, mode, bot, instrument } = record;
  const { id, side, openedAt, closedSize, closedEntryPrice, closedExitPrice, fees, funding } = position;
  const { kind, settleCurrency } = instrumentName(instrument);
  const held = lotOf(position.size, position.entryPrice);
  const closed = lotOf(closedSize, closedEntryPrice ?? position.entryPrice);
  return {
    ...{ account, mode, bot, instrument, id, side, openedAt, closedAt: null, closedBy: null },
    held: held.size,
    entered: { size: held.size.plus(closed.size), price: averagePrice(kind, closed, held) },
    exited: closedExitPrice === null ? null : lotOf(closedSize, closedExitPrice),
    entryPrice: stored(held.price),
    currency: position.currency ?? settleCurrency,
    fees: money(fees),
    funding: money(funding),
    profit: money(decimal(position.grossProfit).minus(fees).minus(funding)),
    ...widest(position, record.swings[id]),
  };
}

function sized({ kind, contract }: Units, { size, price }: Lot): Pick<TradeFill, 'size' | 'coins' | 'notional'> {
  return { size: stored(size), ...measuresOf({ kind, contractValue: contract?.value ?? null }, stored(size), price) };
}

function timeText(at: number): string {
  return new Date(at).toISOString();
}

export function tradeDetail(subject: Subject, records: TradeRecords, units: Units): TradeDetail {
  const { account, mode, bot, instrument, id, side, entered, exited, held, closedAt, closedBy } = subject;
  const { entryPrice, currency, fees, funding, profit, runUp, drawdown } = subject;
  const fills = fillsOf(subject, records, units);
  const alertIds = new Set(fills.map(({ alertId }) => alertId));
  return {
    ...{ id, account, mode, bot, instrument, side },
    ...sized(units, entered),
    sizeUnit: sizeUnitOf(instrumentName(instrument)),
    held: held && sized(units, { size: held, price: decimal(entryPrice) }),
    entryPrice,
    exitPrice: exited && stored(exited.price),
    openedAt: timeText(subject.openedAt),
    closedAt: closedAt === null ? null : timeText(closedAt),
    ...{ closedBy, currency, fees, funding, profit, runUp, drawdown },
    fills: fills.map((fill) => ({
      at: timeText(fill.at),
      side: fill.closedBy ? closingSide(side) : openingSide(side),
      ...sized(units, fill),
      price: stored(fill.price),
      closedBy: fill.closedBy,
      alertId: fill.alertId,
      isInferred: fill.orderId === null,
    })),
    stops: stopsOf(subject, records.orders, fills).map((stop) => ({
      ...stop,
      since: timeText(stop.since),
      until: Number.isFinite(stop.until) ? timeText(stop.until) : null,
    })),
    alerts: records.executions
      .filter(({ alertId }) => alertIds.has(alertId))
      .map(({ alertId, receivedAt, signal }) => ({
        id: alertId,
        receivedAt: timeText(receivedAt),
        action: signal.action,
      })),
    isCutShort: records.isCutShort,
  };
}
