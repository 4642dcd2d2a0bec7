import { PASSING_REFUSALS, type RowKind } from '../stand-in/troubles.js';
import { SPOT } from './bots.js';
import { createRandom } from './random.js';
import type { World } from './world.js';

export const REFUSING = 'spell of refusals';
export const GARBLING = 'garbled rows';

/** What makes each kind of row unreadable. */
const GARBLES: [RowKind, Record<string, unknown> | null][] = [
  ['positions', { pos: 'n/a' }],
  ['positions', { avgPx: '' }],
  ['positions', { mgnMode: 'other' }],
  ['positions', null],
  ['orders', { state: 'other' }],
  ['orders', { accFillSz: 'n/a' }],
  ['stops', { state: 'other' }],
  ['fills', { fillSz: 'n/a' }],
  ['fills', null],
  ['bills', { ts: 'n/a' }],
  ['leverage', { lever: 'n/a' }],
  ['instruments', { lotSz: '' }],
  ['balance', { cashBal: 'n/a' }],
];

/** Spells in which OKX refuses orders, garbles rows or shows a wrong balance. All are over by the calm. */
export function startBadSpells(world: World): void {
  const { account, timeline, mix, witness, scripts } = world;
  const day = mix.badDay;
  if (!day) return;
  const random = createRandom(world.seed, 'bad spells');
  const { between, chance, pick } = random;
  const alerts = scripts.flatMap(({ instrument, alerts }) => alerts.map((alert) => ({ ...alert, instrument })));
  if (day.freeLagMs) world.count('coins freed late');
  if (day.hasOddStopOrders) world.count("stops' orders labelled oddly");
  if (day.hasHiddenCap) world.count('hidden cap');
  if (day.hasOwnFees) world.count('own fee rates');
  if (day.lacksPositionsChannel && mix.hasStream) world.count('no positions channel');

  /** Most begin just before an alert, since a spell that meets none shows little. */
  function repeat(count: number, begin: (instrument: string, forMs: number) => () => void, targets = alerts): void {
    for (let done = 0; done < count; done++) {
      const { instrument, sentAt } = pick(targets);
      const from = chance(0.8) ? sentAt - between(0, 600) : world.drawMoment(random);
      const forMs = Math.min(pick([700, 3000, 9000, 20_000]), world.calmAt - from - 1);
      if (forMs > 0) timeline.at(from, () => timeline.after(forMs, begin(instrument, forMs)));
    }
  }

  repeat(day.refusalSpells, (instrument, forMs) => {
    const code = pick(Object.keys(PASSING_REFUSALS));
    const [instId, stops] = [chance(0.75) ? instrument : null, code === '51290' || chance(0.6)];
    world.trouble(REFUSING, `${code} on ${instId ?? 'all'}${stops ? ', stops too,' : ''} for ${forMs} ms`, forMs);
    return account.refuse(instId, code, { stops });
  });

  function refuseEntries(instrument: string, forMs: number) {
    const spell = { instrument, code: pick(['50023', '51030', '54012']) };
    world.trouble(REFUSING, `${spell.code} for entries on ${instrument} for ${forMs} ms`, forMs);
    world.entrySpells.add(spell);
    return () => world.entrySpells.delete(spell);
  }
  const addsBeforeCloses = alerts.filter(
    ({ opens }, index) => opens.gt(0) && alerts[index + 1]?.flattens && alerts[index - 1]?.opens.gt(0),
  );
  repeat(day.refusalSpells, refuseEntries, addsBeforeCloses.length > 0 ? addsBeforeCloses : alerts);

  repeat(day.garblings, (instrument, forMs) => {
    const [kind, changes] = pick(GARBLES);
    // No bot is paid in ETH, so that row concerns the spot pair alone.
    const [subject, where] = kind === 'balance' ? [SPOT, { ccy: 'ETH' }] : [instrument, { instId: instrument }];
    world.trouble(GARBLING, `${kind} of ${subject} as ${JSON.stringify(changes)} for ${forMs} ms`, forMs);
    witness.garblings.push({
      instrument: subject,
      from: timeline.now(),
      to: timeline.now() + forMs,
    });
    return account.garble(kind, where, changes);
  });

  repeat(day.wrongBalances, (_, forMs) => {
    const shown = pick([null, '0', witness.position(SPOT).div(2).toFixed()]);
    world.trouble('wrong balance', `${shown} ETH for ${forMs} ms`, forMs);
    return account.misreportBalance('ETH', shown);
  });
}
