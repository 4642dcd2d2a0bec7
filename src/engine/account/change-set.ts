import type { NewEvent } from '../../domain/audit.js';
import type { Execution } from '../../domain/execution.js';
import type { Flatten } from '../../domain/flatten.js';
import type { Json } from '../../domain/json.js';
import type { Order } from '../../domain/order.js';
import type { FactChange, PositionRecord } from '../../domain/position-record.js';
import type { AccountRequest } from '../../domain/request.js';
import type { Changes } from '../../domain/store.js';
import type { Trade } from '../../domain/trade.js';

export interface Saved {
  executions: Execution;
  orders: Order;
  positions: PositionRecord;
  facts: FactChange;
  /** A null trade removes it. */
  trades: { id: string; trade: Trade | null };
  finalTrades: string;
  flattens: Flatten;
  doneRequests: AccountRequest;
  paper: { account: string; key: string; value: Json | null };
  events: NewEvent;
}

export interface Saver {
  save<K extends keyof Saved>(kind: K, record: Saved[K]): void;
}

/** Records to be written together. One that is saved twice is written once, as it then is. */
export class ChangeSet implements Saver {
  readonly #saved: { [K in keyof Saved]: Set<Saved[K]> } = {
    executions: new Set(),
    orders: new Set(),
    positions: new Set(),
    facts: new Set(),
    trades: new Set(),
    finalTrades: new Set(),
    flattens: new Set(),
    doneRequests: new Set(),
    paper: new Set(),
    events: new Set(),
  };

  save<K extends keyof Saved>(kind: K, record: Saved[K]): void {
    this.#saved[kind].add(record);
  }

  get changes(): Changes {
    const saved = this.#saved;
    const trades = [...new Map([...saved.trades].map(({ id, trade }) => [id, trade]))];
    return {
      executions: [...saved.executions],
      orders: [...saved.orders],
      positions: [...saved.positions],
      facts: [...saved.facts],
      trades: trades.flatMap(([, trade]) => trade ?? []),
      removedTrades: trades.flatMap(([id, trade]) => (trade ? [] : id)),
      finalTrades: [...saved.finalTrades],
      flattens: [...saved.flattens],
      doneRequests: [...saved.doneRequests],
      paper: [...saved.paper],
      events: [...saved.events],
    };
  }
}
