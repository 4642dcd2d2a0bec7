import { hash } from 'node:crypto';
import type { Sql, Value } from './database.js';
import type { FactRow, PositionRow, TradeRow } from './position-rows.js';
import type { AlertRow, EventContent, EventRow, ExecutionRow, OrderRow } from './rows.js';

/** Rows that are finished. `earlier_trades` stands for all the trades that format 1 stored. */
export type FinishedKind = 'alert' | 'execution' | 'order' | 'fact' | 'trade' | 'earlier_trades';

/** Rows that go on changing. Each write is sealed, and the row answers to the last seal. */
export type ChangingKind = 'position' | 'open_trade';

/** A row's digest, kept in an event so that the chain covers the row too. */
export type Seal = [kind: FinishedKind | ChangingKind, id: string, digest: string];

/** The digest of a row that the bridge has removed. */
export const REMOVED = '';

export type ChainHead = Pick<EventRow, 'sequence' | 'latest_at' | 'hash'>;

export const EMPTY_CHAIN: ChainHead = { sequence: 0, latest_at: 0, hash: '' };

export function digest(fields: readonly Value[], encoding: 'hex' | 'base64url'): string {
  return hash('sha256', JSON.stringify(fields), encoding);
}

export async function readHead(sql: Sql): Promise<ChainHead> {
  const head = await sql.first<ChainHead>(
    'SELECT sequence, latest_at, hash FROM events ORDER BY sequence DESC LIMIT 1',
  );
  return head ?? EMPTY_CHAIN;
}

export function hashEvent(previousHash: string, event: Omit<EventRow, 'hash'>): string {
  const { sequence, at, latest_at, type, alert_id, bot, message, data, seals } = event;
  return digest([previousHash, sequence, at, latest_at, type, alert_id, bot, message, data, seals], 'hex');
}

export function linkEvent(head: ChainHead, content: EventContent, seals: readonly Seal[]): EventRow {
  const event = {
    sequence: head.sequence + 1,
    latest_at: Math.max(head.latest_at, content.at),
    seals: seals.length > 0 ? JSON.stringify(seals) : null,
    hash: '',
    ...content,
  };
  event.hash = hashEvent(head.hash, event);
  return event;
}

export function sealAlert({ sequence, id, received_at, body, source, refusal }: AlertRow): Seal {
  return ['alert', id, digest([sequence, received_at, body, source, refusal], 'base64url')];
}

export function sealExecution(row: ExecutionRow): Seal {
  const { alert_id, sequence, place, account, mode, bot, instrument, fingerprint, status, is_open, record } = row;
  const fields = [alert_id, sequence, place, account, mode, bot, instrument, fingerprint, status, is_open, record];
  return ['execution', row.id, digest(fields, 'base64url')];
}

export function sealOrder({ id, execution_id, account, mode, is_open, record }: OrderRow): Seal {
  return ['order', id, digest([execution_id, account, mode, is_open, record], 'base64url')];
}

export function sealPosition({ account, mode, bot, instrument, record }: PositionRow): Seal {
  const key = [account, mode, bot, instrument];
  return ['position', key.join('/'), digest([...key, record], 'base64url')];
}

export function sealFact({ id, account, mode, bot, instrument, kind, at, record }: FactRow): Seal {
  return ['fact', id, digest([account, mode, bot, instrument, kind, at, record], 'base64url')];
}

export function sealTrade({ id, mode, bot, closed_at, record }: TradeRow, kind: 'trade' | 'open_trade'): Seal {
  return [kind, id, digest([mode, bot, closed_at, record], 'base64url')];
}
