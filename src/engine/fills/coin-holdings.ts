import { type Decimal, decimal, shown } from '../../domain/decimal.js';
import type { Exchange } from '../../domain/exchange.js';
import type { InstrumentName } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import { recordedPosition, TRAILING_MS } from '../../position/explain.js';
import { lastFillAt } from '../../position/fold.js';
import { isTraded } from '../../position/sequence.js';
import { outflowsCountFrom, provenShortfall, spareCoins } from '../../position/write-off.js';
import type { Balance } from '../account/balance.js';
import type { Link } from '../account/link.js';
import type { Problems } from '../account/problems.js';
import { isBridgeOrderId, newId } from '../ids.js';
import type { Note } from '../note.js';
import { positionText } from '../wording.js';
import { readingMark } from './facts.js';
import type { FillReader } from './fill-reader.js';
import type { HoldingsSource, HoldingsView } from './holdings-source.js';
import type { RecordKeeper } from './keeper.js';

export interface CoinDependencies {
  keeper: RecordKeeper;
  name: InstrumentName;
  fills: FillReader;
  balance: Balance;
  problems: Problems;
  exchange: Exchange;
  link: Link;
  note: Note;
  /** Whether something of the bot's may rest on OKX, and so may have traded. */
  mayHaveOrders: () => boolean;
  /** Enters what the bot's orders and stops have traded. It fails if a stop may have fired unseen. */
  lookForFills: (notBeforeMs?: number) => Promise<Failure | null>;
}

/** On spot the record is the position, since the wallet also holds the user's own coins. */
export function createCoinHoldings(dependencies: CoinDependencies): HoldingsSource {
  const { keeper, name, fills, balance, problems, exchange, link, note } = dependencies;
  const subject = { topic: 'coins', bot: keeper.key.bot, instrument: name.id } as const;

  const isCurrent = (): boolean => !fills.isBehind && (link.isStreaming || !dependencies.mayHaveOrders());
  const shortfall = (): Decimal => decimal(keeper.state.position?.size ?? 0).minus(balance.of(name.baseCurrency).total);

  function view(): HoldingsView {
    const recorded = recordedPosition(keeper.state);
    const own = recorded?.size.gte(keeper.record.contract?.dustSize ?? 0) ? recorded : null;
    const holdings = { own, users: [], isUnconfirmed: false };
    return {
      holdings,
      isConsistent: true,
      isStreamed: isCurrent(),
      holdsOtherMarginMode: false,
      failure: null,
      tradeId: null,
    };
  }

  /** A stop that may have fired must be in the record before coins are sold again. */
  async function read(notBeforeMs?: number): Promise<Failure | null> {
    return isCurrent() ? null : dependencies.lookForFills(notBeforeMs);
  }

  /** The user may have sold or moved coins that the bot bought. A balance can be wrong, so only a fill or a bill proves it. */
  async function audit(notBeforeMs?: number): Promise<Failure | null> {
    const askedAt = exchange.market.now();
    let wallet = keeper.state.position ? await balance.refresh(notBeforeMs) : null;
    // A shared read may be older than the last purchase.
    if (wallet?.ok && notBeforeMs !== undefined && shortfall().gt(0)) wallet = await balance.refresh();
    if (wallet && !wallet.ok) return wallet.failure;
    const unreadable = wallet && balance.rowFailureOf(name.baseCurrency);
    if (unreadable) return unreadable;
    // A stop that has just fired also leaves the wallet short.
    const failure = shortfall().gt(0) ? ((await fills.catchUpBriefly()) ?? (await writeOff(askedAt))) : null;
    const sinceTradeMs = askedAt - lastFillAt(keeper.folded);
    if (shortfall().lte(0)) {
      const spare = wallet ? spareCoins(shortfall().abs(), sinceTradeMs, keeper.wallet) : '0';
      keeper.noteWallet({ coveredAt: askedAt, spare });
      problems.clear(subject, keeper.state.position ? "the bot's coins are all there." : 'the position is closed.');
    } else if (sinceTradeMs >= TRAILING_MS) {
      const message = `the trading account shows ${shown(shortfall())} ${name.baseCurrency} less than the bot holds, and no sale or transfer explains it: check the account on OKX`;
      problems.raise(subject, { code: 'coins_missing', message });
    }
    return failure;
  }

  async function writeOff(askedAt: number): Promise<Failure | null> {
    const held = keeper.state.position;
    if (!held || shortfall().lte(0)) return null;
    const bills = await exchange.coinOutflows(name.baseCurrency, outflowsCountFrom(held, keeper.wallet));
    const own = new Set(keeper.folded.steps.flatMap(({ fact }) => (isTraded(fact) ? fact.exchangeOrderId : [])));
    const isUsers = (row: { clientOrderId: string | null; exchangeOrderId: string | null }): boolean =>
      !isBridgeOrderId(row.clientOrderId) && !own.has(row.exchangeOrderId ?? '');
    const sales = fills.passedOver.filter((fill) => fill.side === 'sell' && isUsers(fill));
    const { position } = keeper.state;
    const proven =
      position &&
      provenShortfall({ size: shortfall(), askedAt }, position, keeper.wallet, {
        sales: sales.map(({ fillId, size, at }) => ({ billId: fillId, amount: size, at })),
        bills: bills.ok ? bills.value.filter(isUsers) : null,
      });
    if (proven) {
      const now = exchange.market.now();
      keeper.noteWallet({ writtenOffBillId: proven.billId, spare: '0' });
      keeper.takeIn({
        kind: 'adjustment',
        key: `adjustment ${newId(now)}`,
        at: keeper.timeAfterAll(now),
        ...readingMark(keeper.folded, null),
        side: position.side,
        size: decimal(position.size).minus(proven.size).toFixed(),
        price: keeper.lastPrice?.toFixed() ?? null,
      });
      const [is, was] = [keeper.state.position, position].map((each) =>
        positionText(name.id, each, keeper.record.contract),
      );
      note(
        'position_adjusted',
        null,
        `The position is ${is}, not ${was}: coins that the bot bought were sold or moved by hand.`,
      );
    }
    return !bills.ok && shortfall().gt(0) ? bills.failure : null;
  }

  return {
    view,
    read,
    peek: async (): Promise<null> => null,
    audit,
    reviewTakeovers: async (): Promise<void> => {},
    invalidate: (): void => (dependencies.mayHaveOrders() ? fills.markBehind() : undefined),
    hasNews: (): boolean => false,
  };
}
