import type { Execution } from '../../domain/execution.js';
import type { StoredPosition } from '../../domain/position-record.js';
import { type Bot, botTrades } from '../../domain/settings.js';
import type { OpenWork } from '../../domain/store.js';
import { emptyRecord } from '../../position/record.js';
import { RecordKeeper } from '../fills/keeper.js';
import { createLane } from '../lane/create-lane.js';
import type { AccountParts, Lane } from '../lane/lane.js';
import { createNote } from '../note.js';
import { UNATTENDED } from './problems.js';

/** An account's lanes and position records, one of each for a bot and an instrument. */
export class Lanes {
  readonly #parts: AccountParts;
  readonly #bots: readonly Bot[];
  /** By bot, then by instrument. */
  readonly #lanes = new Map<string, Map<string, Lane>>();
  readonly #keepers = new Map<string, Map<string, RecordKeeper>>();

  constructor(parts: AccountParts, bots: readonly Bot[]) {
    this.#parts = parts;
    this.#bots = bots;
  }

  get all(): Lane[] {
    return [...this.#lanes.values()].flatMap((lanes) => [...lanes.values()]);
  }

  ofBot(bot: string): Lane[] {
    return [...(this.#lanes.get(bot)?.values() ?? [])];
  }

  /** Also of instruments that have been taken out of its settings. */
  keepersOf(bot: string): RecordKeeper[] {
    return [...(this.#keepers.get(bot)?.values() ?? [])];
  }

  onInstrument(instrument: string): Lane[] {
    return [...this.#lanes.values()].flatMap((lanes) => lanes.get(instrument) ?? []);
  }

  of(bot: Bot, instrument: string): Lane {
    const lane = this.peek(bot, instrument);
    put(this.#lanes, bot.name, instrument, lane);
    put(this.#keepers, bot.name, instrument, lane.keeper);
    return lane;
  }

  /** The lane or, where there is none yet, one that is not kept. */
  peek(bot: Bot, instrument: string): Lane {
    const known = this.#lanes.get(bot.name)?.get(instrument);
    if (known) return known;
    const key = { account: bot.account.name, mode: bot.account.mode, bot: bot.name, instrument };
    const keeper =
      this.#keepers.get(bot.name)?.get(instrument) ??
      this.#keeperOf({ record: emptyRecord(key, bot.marginMode), facts: [] });
    return createLane(this.#parts, bot, keeper, {
      lanes: () => this.ofBot(bot.name).filter(({ name }) => name.id !== instrument),
      onAccount: () => this.all,
      keepers: () => this.keepersOf(bot.name).filter((other) => other.key.instrument !== instrument),
    });
  }

  /** Queues an execution that has just been stored. */
  enqueue(execution: Execution): void {
    const lane = this.#attend(execution);
    lane?.executions.add(execution, 0);
    lane?.wake();
  }

  restore({ positions, orders, executions }: OpenWork): void {
    const { clock, isShared } = this.#parts;
    for (const stored of positions) {
      const keeper = this.#keeperOf(stored);
      put(this.#keepers, keeper.key.bot, keeper.key.instrument, keeper);
      if (keeper.state.position || this.#botOf(keeper.key)) this.#attend(keeper.key);
      else if (keeper.record.isFollowed && !isShared) keeper.abandon(clock.now());
    }
    for (const order of orders) this.#attend(order)?.orders.restore(order);
    for (const execution of executions) {
      // One that was loaded from a shared database has an age that this host cannot judge.
      const ageMs = isShared ? 0 : Math.max(0, clock.now() - execution.receivedAt);
      this.#attend(execution)?.executions.add(execution, ageMs);
    }
  }

  #keeperOf(stored: StoredPosition): RecordKeeper {
    const { recorder, clock } = this.#parts;
    return new RecordKeeper(stored, recorder, createNote(recorder, clock, stored.record));
  }

  #botOf({ bot: name, instrument }: { bot: string; instrument: string }): Bot | undefined {
    return this.#bots.find((bot) => bot.name === name && botTrades(bot, instrument));
  }

  /**
   * The lane of some stored work. Start-up refuses work that has none, but an instance with other settings can still
   * store some, and that must not lie unseen.
   */
  #attend(work: { bot: string; instrument: string }): Lane | null {
    const bot = this.#botOf(work);
    if (bot) return this.of(bot, work.instrument);
    const message =
      'it has a position, an order or an alert, but the instance that trades the account does not have it in its settings: give every instance the same settings';
    this.#parts.problems.raise(
      { topic: 'unattended', bot: work.bot, instrument: work.instrument },
      { code: UNATTENDED, message },
    );
    return null;
  }
}

function put<T>(byBot: Map<string, Map<string, T>>, bot: string, instrument: string, value: T): void {
  byBot.set(bot, (byBot.get(bot) ?? new Map<string, T>()).set(instrument, value));
}
