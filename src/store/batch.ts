import {
  type ChainHead,
  linkEvent,
  type Seal,
  sealAlert,
  sealExecution,
  sealFact,
  sealOrder,
  sealPosition,
} from './chain.js';
import type { EncodedChanges, PlainWrite } from './changes.js';
import type { Sql } from './database.js';
import type { Lookups } from './lookups.js';
import type { News } from './news.js';
import type { FactRow, PositionRow } from './position-rows.js';
import {
  type AlertContent,
  type AlertRow,
  type EventContent,
  type EventRow,
  type ExecutionContent,
  type ExecutionRow,
  type OrderRow,
  sealOnlyContent,
} from './rows.js';
import { TradeBatch } from './trade-batch.js';

const ADD_EVENT = `INSERT INTO events (sequence, at, latest_at, type, alert_id, bot, message, data, seals, hash)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;
const ADD_EVENT_BOT = 'INSERT INTO event_bots (bot, sequence) VALUES (?, ?)';
const ADD_ALERT = 'INSERT INTO alerts (sequence, id, received_at, body, source, refusal) VALUES (?, ?, ?, ?, ?, ?)';
const ADD_EXECUTION = `INSERT INTO executions
  (id, alert_id, sequence, place, account, mode, bot, instrument, fingerprint, status, is_open, record, sealed_by)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;
const UPDATE_EXECUTION = 'UPDATE executions SET status = ?, is_open = ?, record = ?, sealed_by = ? WHERE id = ?';
const ADD_OUTCOME =
  'INSERT INTO outcomes (status, bot, instrument, sequence) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING';
const REMOVE_OUTCOME = 'DELETE FROM outcomes WHERE status = ? AND bot = ? AND instrument = ? AND sequence = ?';
const PUT_ORDER = `INSERT INTO orders (id, execution_id, account, mode, is_open, record, sealed_by)
  VALUES (?, ?, ?, ?, ?, ?, ?)
  ON CONFLICT (id) DO UPDATE SET execution_id = excluded.execution_id, is_open = excluded.is_open,
    record = excluded.record, sealed_by = excluded.sealed_by`;
const PUT_POSITION = `INSERT INTO positions (account, mode, bot, instrument, record) VALUES (?, ?, ?, ?, ?)
  ON CONFLICT (account, mode, bot, instrument) DO UPDATE SET record = excluded.record`;
const ADD_FACT = `INSERT INTO facts (id, account, mode, bot, instrument, kind, at, record, sealed_by)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`;

/** A refused alert can name anything as its instrument, and PostgreSQL bounds the size of an index entry. */
const MAX_LISTED_INSTRUMENT = 200;

/** An alert with the event that announces it. */
export interface Arrival {
  alert: AlertContent;
  event: EventContent;
  bots: readonly string[];
}

interface Entry {
  event: EventContent;
  bots: readonly string[];
  seals: Seal[];
}

interface TouchedExecution {
  /** Null for one that this batch admits. */
  stored: ExecutionRow | null;
  current: ExecutionRow;
}

/** Gathers the writes of one transaction, so that a row written several times reaches the database once. */
export class Batch {
  /** What other instances are told when it commits. */
  readonly news = new Set<News>();
  readonly #sql: Sql;
  readonly #lookups: Lookups;
  readonly #head: ChainHead;
  readonly #entries: Entry[] = [];
  readonly #alerts: AlertRow[] = [];
  readonly #firstAlertIds = new Map<string, string>();
  readonly #executions = new Map<string, TouchedExecution>();
  readonly #orders = new Map<string, OrderRow>();
  readonly #positions = new Map<string, PositionRow>();
  readonly #finalFacts = new Map<string, FactRow>();
  readonly #trades: TradeBatch;
  readonly #writes = new Map<string | PlainWrite, PlainWrite>();

  constructor(sql: Sql, lookups: Lookups, head: ChainHead) {
    this.#sql = sql;
    this.#lookups = lookups;
    this.#head = head;
    this.#trades = new TradeBatch(lookups);
  }

  async firstAlertId({ bot, fingerprint }: ExecutionContent): Promise<string | null> {
    return this.#firstAlertIds.get(`${bot}\n${fingerprint}`) ?? this.#lookups.firstAlertId(bot, fingerprint);
  }

  admit(arrival: Arrival, executions: readonly ExecutionContent[]): void {
    const sequence = this.#addAlert(arrival);
    this.news.add('work');
    for (const [place, execution] of executions.entries()) {
      if (this.#executions.has(execution.id)) throw new Error(`execution ${execution.id} was admitted twice`);
      this.#executions.set(execution.id, { stored: null, current: { ...execution, sequence, place } });
      this.#firstAlertIds.set(`${execution.bot}\n${execution.fingerprint}`, arrival.alert.id);
    }
  }

  refuse(arrival: Arrival, instrument: string | null): void {
    const sequence = this.#addAlert(arrival);
    const listed = instrument?.slice(0, MAX_LISTED_INSTRUMENT) ?? '';
    // Key columns cannot be null, so what is not known is listed as empty.
    for (const bot of arrival.bots.length > 0 ? arrival.bots : ['']) {
      this.write({ key: null, statement: ADD_OUTCOME, values: ['refused', bot, listed, sequence] });
    }
  }

  async apply({
    executions,
    orders,
    positions,
    finalFacts,
    trades,
    events,
    writes,
    isNews,
  }: EncodedChanges): Promise<void> {
    if (isNews) this.news.add('work');
    for (const state of executions) {
      const touched = await this.#touch(state.id);
      touched.current = { ...touched.current, ...state };
    }
    for (const order of orders) {
      if (order.execution_id !== null) await this.#touch(order.execution_id);
      if (order.is_open && (await this.#lookups.hasOrderEnded(order.id))) {
        throw new Error(`order ${order.id} has ended and cannot be opened again`);
      }
      this.#orders.set(order.id, order);
    }
    for (const row of positions)
      this.#positions.set(JSON.stringify([row.account, row.mode, row.bot, row.instrument]), row);
    for (const row of finalFacts) this.#finalFacts.set(row.id, row);
    await this.#trades.apply(trades);
    for (const event of events) this.#entries.push({ event, bots: event.bot === null ? [] : [event.bot], seals: [] });
    for (const write of writes) this.write(write);
  }

  write(write: PlainWrite): void {
    this.#writes.set(write.key ?? write, write);
  }

  /** Sends everything to the database, and gives the events that it appended. */
  flush(): EventRow[] {
    for (const { sequence, id, received_at, body, source, refusal } of this.#alerts) {
      this.#sql.send(ADD_ALERT, [sequence, id, received_at, body, source, refusal]);
    }
    for (const touched of this.#executions.values()) this.#flushExecution(touched);
    for (const order of this.#orders.values()) this.#flushOrder(order);
    for (const position of this.#positions.values()) this.#flushPosition(position);
    for (const fact of this.#finalFacts.values()) this.#flushFinalFact(fact);
    this.#trades.flush(this.#sql, (seal) => this.#seal(seal));
    for (const { statement, values } of this.#writes.values()) this.#sql.send(statement, values);
    return this.#flushEvents();
  }

  #addAlert({ alert, event, bots }: Arrival): number {
    const row = { ...alert, sequence: this.#head.sequence + this.#entries.length + 1 };
    this.#alerts.push(row);
    this.#entries.push({ event, bots, seals: [sealAlert(row)] });
    return row.sequence;
  }

  async #touch(id: string): Promise<TouchedExecution> {
    const known = this.#executions.get(id);
    if (known) return known;
    const stored = await this.#lookups.execution(id);
    if (!stored) throw new Error(`execution ${id} was never admitted`);
    const touched = { stored, current: stored };
    this.#executions.set(id, touched);
    return touched;
  }

  /** Puts the seal in the batch's last event, and gives that event's sequence. */
  #seal(seal: Seal): number {
    const last = this.#entries.at(-1);
    if (last) {
      last.seals.push(seal);
    } else {
      this.#entries.push({ event: sealOnlyContent(this.#head.latest_at), bots: [], seals: [seal] });
    }
    return this.#head.sequence + this.#entries.length;
  }

  #flushExecution({ stored, current }: TouchedExecution): void {
    if (stored?.record === current.record) return;
    const { id, alert_id, sequence, place, account, mode, bot, instrument, fingerprint, status, is_open } = current;
    if (stored && !stored.is_open) {
      if (is_open) throw new Error(`execution ${id} has ended and cannot become ${status}`);
      this.#sql.send(REMOVE_OUTCOME, [stored.status, bot, instrument, sequence]);
    }
    const state = [status, is_open, current.record, is_open ? null : this.#seal(sealExecution(current))];
    if (stored) {
      this.#sql.send(UPDATE_EXECUTION, [...state, id]);
    } else {
      const identity = [id, alert_id, sequence, place, account, mode, bot, instrument, fingerprint];
      this.#sql.send(ADD_EXECUTION, [...identity, ...state]);
    }
    if (!is_open) this.write({ key: null, statement: ADD_OUTCOME, values: [status, bot, instrument, sequence] });
  }

  #flushOrder(order: OrderRow): void {
    const { id, execution_id, account, mode, is_open, record } = order;
    const sealedBy = is_open ? null : this.#seal(sealOrder(order));
    this.#sql.send(PUT_ORDER, [id, execution_id, account, mode, is_open, record, sealedBy]);
  }

  #flushPosition(position: PositionRow): void {
    const { account, mode, bot, instrument, record } = position;
    this.#seal(sealPosition(position));
    this.#sql.send(PUT_POSITION, [account, mode, bot, instrument, record]);
  }

  #flushFinalFact(fact: FactRow): void {
    const { id, account, mode, bot, instrument, kind, at, record } = fact;
    this.#sql.send(ADD_FACT, [id, account, mode, bot, instrument, kind, at, record, this.#seal(sealFact(fact))]);
  }

  #flushEvents(): EventRow[] {
    const rows: EventRow[] = [];
    for (const entry of this.#entries) {
      const row = linkEvent(rows.at(-1) ?? this.#head, entry.event, entry.seals);
      const { sequence, at, latest_at, type, alert_id, bot, message, data, seals, hash } = row;
      this.#sql.send(ADD_EVENT, [sequence, at, latest_at, type, alert_id, bot, message, data, seals, hash]);
      rows.push(row);
    }
    // Apart from the events, since a run of inserts into one table can be sent as one statement.
    for (const [index, { bots }] of this.#entries.entries()) {
      for (const bot of bots) this.#sql.send(ADD_EVENT_BOT, [bot, this.#head.sequence + index + 1]);
    }
    return rows;
  }
}
