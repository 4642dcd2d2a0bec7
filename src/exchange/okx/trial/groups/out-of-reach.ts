import { defineGroup } from '../trial.js';
import { untested } from '../verdict.js';

/** Each assumption, and why no short trial can show it. */
const TABLE = {
  attached_part_filled: [
    'An entry that fills in part and is canceled leaves a stop for that part',
    'an order this small does not fill in part',
  ],
  canceled_kept: ['An order that was canceled unfilled can be looked up for two hours', 'it takes two hours'],
  expired_in_queue: ["An order that expires in OKX's own queue has not traded", 'only an overloaded OKX shows it'],
  passing_refusals: ['A freeze, an auction or a settlement refuses orders only for a while', 'only OKX can start one'],
  timeouts: ['After a timeout or a system error, a look-up tells what became of an order', 'only OKX can cause one'],
  market_caps: [
    "A market order above OKX's caps is refused, and smaller ones are taken",
    'it takes a very large order',
  ],
  maker_fee: ['The fee on a resting order is at the rate that OKX lists', 'it takes another trader to fill one'],
  spot_overspend: [
    'A spot buy for more money than the account has is refused, not borrowed for',
    'it takes a very large order',
  ],
  funding_bill: ['Funding shows in the bills', 'it takes a position that is held for hours'],
  daily_settlement: [
    "After a future's daily settlement, profit counts from the settlement price",
    'it takes a position that is held for a day',
  ],
  liquidation_penalty: ["A liquidation's penalty shows in its bill", 'it takes a liquidation'],
  renamed_contract: ['A contract that is renamed or rescaled may lose its stops', 'only OKX can rename one'],
} as const;

type Id = keyof typeof TABLE;

const ids = Object.keys(TABLE) as Id[];

export const outOfReach = defineGroup({
  title: 'what is left',
  assumptions: Object.fromEntries(ids.map((id) => [id, TABLE[id][0]])) as Record<Id, string>,
  async run(_trial, check): Promise<void> {
    for (const id of ids) await check(id, () => untested(TABLE[id][1]));
  },
});
