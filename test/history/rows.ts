import type { FillQuery, FillRow } from '../../src/domain/fill-history.js';
import type { AuditLog } from '../../src/domain/store.js';
import { fillPages } from '../../src/history/fills.js';

export async function fillRows(log: AuditLog, query: FillQuery = {}): Promise<FillRow[]> {
  const rows: FillRow[] = [];
  for await (const page of fillPages(log, query)) rows.push(...page);
  return rows;
}

/** `fill buy 0.1 at 50000, fee 2.5 USDT: -2.5 USDT` */
export function rowText({ kind, side, coins, price, fee, feeCurrency, profit, currency }: FillRow): string {
  const traded = side === null ? '' : ` ${side} ${coins} at ${price}`;
  return `${kind}${traded}${fee === null ? '' : `, fee ${fee} ${feeCurrency}`}: ${profit} ${currency}`;
}
