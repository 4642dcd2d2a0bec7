import type { FactChange } from '../domain/position-record.js';
import type { Changes } from '../domain/store.js';
import type { Value } from './database.js';
import { type FactRow, finalFactRows, type PositionRow, positionRow, tradeRow } from './position-rows.js';
import {
  type EventContent,
  type ExecutionState,
  eventContent,
  executionState,
  type OrderRow,
  orderRow,
} from './rows.js';
import type { TradeChanges } from './trade-batch.js';

/** A write that needs nothing from the rest of its transaction. */
export interface PlainWrite {
  /** A later write with the same key makes this one needless. Null for a row that is appended. */
  key: string | null;
  statement: string;
  values: Value[];
}

/** `Changes` as rows, sharing nothing with the caller's records. */
export interface EncodedChanges {
  executions: ExecutionState[];
  orders: OrderRow[];
  positions: PositionRow[];
  finalFacts: FactRow[];
  trades: TradeChanges;
  events: EventContent[];
  writes: PlainWrite[];
  /** Other instances must hear of it. */
  isNews: boolean;
}

const PUT_FLATTEN = `INSERT INTO flattens (id, account, mode, is_open, record) VALUES (?, ?, ?, ?, ?)
  ON CONFLICT (id) DO UPDATE SET is_open = excluded.is_open, record = excluded.record`;
// Requests share that table. One that has been replaced since it was read is not the one that is done.
const REMOVE_REQUEST = 'DELETE FROM flattens WHERE id = ? AND record = ?';
const PUT_PAPER = `INSERT INTO paper (account, name, record) VALUES (?, ?, ?)
  ON CONFLICT (account, name) DO UPDATE SET record = excluded.record`;
const REMOVE_PAPER = 'DELETE FROM paper WHERE account = ? AND name = ?';
const PUT_PAUSE = 'INSERT INTO pauses (bot) VALUES (?) ON CONFLICT DO NOTHING';
const REMOVE_PAUSE = 'DELETE FROM pauses WHERE bot = ?';
const PUT_OPEN_FACT = `INSERT INTO open_facts (account, mode, bot, instrument, name, record) VALUES (?, ?, ?, ?, ?, ?)
  ON CONFLICT (account, mode, bot, instrument, name) DO UPDATE SET record = excluded.record`;
const REMOVE_OPEN_FACT =
  'DELETE FROM open_facts WHERE account = ? AND mode = ? AND bot = ? AND instrument = ? AND name = ?';

function keyed(table: string, statement: string, key: Value[], ...rest: Value[]): PlainWrite {
  return { key: table + JSON.stringify(key), statement, values: [...key, ...rest] };
}

function openFactWrite({ account, mode, bot, instrument, key, fact, booking }: FactChange): PlainWrite {
  const identity = [account, mode, bot, instrument, key];
  return fact && !booking
    ? keyed('open_facts', PUT_OPEN_FACT, identity, JSON.stringify(fact))
    : keyed('open_facts', REMOVE_OPEN_FACT, identity);
}

function plainWrites(changes: Changes): PlainWrite[] {
  const { flattens = [], requests = [], doneRequests = [], pauses = [], paper = [], facts = [] } = changes;
  return [
    ...flattens.map((flatten) => {
      const { id, account, mode, isDone } = flatten;
      return keyed('flattens', PUT_FLATTEN, [id], account, mode, Number(!isDone), JSON.stringify(flatten));
    }),
    ...requests.map((request) =>
      keyed('flattens', PUT_FLATTEN, [request.id], request.account, request.mode, 1, JSON.stringify(request)),
    ),
    ...doneRequests.map((request) => ({
      key: null,
      statement: REMOVE_REQUEST,
      values: [request.id, JSON.stringify(request)],
    })),
    ...pauses.map(({ bot, isPaused }) => keyed('pauses', isPaused ? PUT_PAUSE : REMOVE_PAUSE, [bot])),
    ...paper.map(({ account, key, value }) =>
      value === null
        ? keyed('paper', REMOVE_PAPER, [account, key])
        : keyed('paper', PUT_PAPER, [account, key], JSON.stringify(value)),
    ),
    ...facts.map(openFactWrite),
  ];
}

export function encodeChanges(changes: Changes): EncodedChanges {
  const { executions = [], orders = [], events = [], flattens = [], requests = [], pauses = [] } = changes;
  const { positions = [], facts = [], trades = [], removedTrades = [], finalTrades = [] } = changes;
  return {
    executions: executions.map(executionState),
    orders: orders.map(orderRow),
    positions: positions.map(positionRow),
    finalFacts: finalFactRows(facts),
    trades: { removed: [...removedTrades], written: trades.map(tradeRow), final: [...finalTrades] },
    events: events.map(eventContent),
    writes: plainWrites(changes),
    isNews: flattens.length > 0 || requests.length > 0 || pauses.length > 0,
  };
}
