import { instrumentName } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import { isSameRecord } from '../../domain/position-record.js';
import type { Store } from '../../domain/store.js';
import type { TradeDetail } from '../../domain/trade-detail.js';
import { impliedContractValue } from '../../domain/trade-view.js';
import { openFacts } from '../../position/final-booking.js';
import { contractOf, openPositions, unitsOf } from '../../position/record.js';
import { closedSubject, openSubject, tradeDetail } from '../../position/story/detail.js';

type TradeStore = Pick<Store, 'holdings' | 'trade' | 'tradeRecords'>;

/**
 * A closed trade or an open position, from the store alone, so that any instance can answer. `markets`, by account
 * name, tell the size of a contract that was last traded in format 1, which did not store it.
 */
export async function readTradeDetail(
  store: TradeStore,
  markets: ReadonlyMap<string, Market>,
  id: string,
): Promise<TradeDetail | null> {
  // What is open is read first, so that a position which closes, or a fact which becomes final, is met by a later read.
  const { positions, orders } = await store.holdings();
  const open = openPositions(positions).find(({ position }) => position.id === id);
  const trade = open ? null : await store.trade(id);
  const subject = open ? openSubject(open.stored.record, open.position) : trade && closedSubject(trade);
  if (!subject) return null;

  const stored = positions.find(({ record }) => isSameRecord(record, subject));
  const recent = (stored ? openFacts(stored) : []).filter(
    ({ fact: { at } }) => at >= subject.openedAt && at <= (subject.closedAt ?? at),
  );
  const sources = [
    ...recent.flatMap(({ fact }) => ('source' in fact ? fact.source : [])),
    ...orders.filter((order) => isSameRecord(order, subject)),
  ];
  const records = await store.tradeRecords(
    subject,
    sources.flatMap(({ alertId }) => alertId ?? []),
  );
  const finalKeys = new Set(records.facts.map(({ fact }) => fact.key));
  const facts = [...records.facts, ...recent.filter(({ fact }) => !finalKeys.has(fact.key))];
  const instrument = markets.get(subject.account)?.knownInstrument(subject.instrument) ?? null;
  const present = stored?.record.contract ?? (instrument && contractOf(instrument));
  const value = trade && impliedContractValue(trade, instrumentName(trade.instrument));
  const contract = value ? { dustSize: '0', ...present, value } : present;
  return tradeDetail(subject, { ...records, facts }, unitsOf({ instrument: subject.instrument, contract }));
}
