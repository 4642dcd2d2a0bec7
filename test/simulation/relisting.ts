import { type Decimal, decimal, ZERO } from '../../src/domain/decimal.js';
import { type Instrument, profit } from '../stand-in/instruments.js';
import { SPOT } from './bots.js';
import type { Evidence, Relisting } from './evidence.js';
import type { Host } from './host.js';
import { createRandom } from './random.js';
import type { Stretch } from './stretches.js';

/** Carries out the seed's relisting, now or while the bridge is down. Null where no bot holds a contract that fits. */
export function relist(before: Evidence, hosts: readonly Host[]): Relisting | null {
  const { account, witness, mix } = before;
  const { context, ledger, algos, bills } = account.parts;
  const { chance, pick } = createRandom(before.seed, 'relisting');
  const kind = mix.badDay?.relisting;
  const isDelisting = kind?.startsWith('delisting');
  const held = before.scripts.filter(
    ({ instrument: id }) => id !== SPOT && witness.stretchesOf(id).current() && (isDelisting || id.includes('-USDT-')),
  );
  if (!kind || held.length === 0) return null;

  const script = pick(held);
  const id = script.instrument;
  const instrument = context.instruments.get(id) as Instrument;
  const stretches = witness.stretchesOf(id);
  const stretch = { ...(stretches.current() as Stretch) };
  const slot = {
    instrument,
    tdMode: script.bot.marginMode,
    posSide: mix.isLongShort ? stretch.direction : 'net',
  } as const;
  const avgPx = ledger.position(slot)?.avgPx as Decimal;
  const gain = profit(instrument, stretches.position(), avgPx, instrument.last).minus(stretch.usersGain);
  const earned = stretches.earnedBy(stretches.current() as Stretch);
  const stops = algos.register.open(instrument).map((algo) => ({ ...algo }));
  const billCount = bills.all.length;
  const newName = kind === 'rename' ? `NEW${id}` : null;
  const priceFactor = decimal(kind === 'rescale' ? pick(['10', '100', '0.1']) : 1);
  const contractValue = kind === 'rescale' && chance(0.4);

  before.count(kind, `${id} by ${priceFactor}`);
  const isWhileDown = chance(0.25);
  if (isWhileDown) for (const host of hosts) host.suffer('kill');
  if (isDelisting) account.delist(id, kind === 'delisting with a fill' ? 'fill' : 'bill');
  else if (newName) account.rescale(id, 1, { to: newName });
  else account.rescale(id, priceFactor.toFixed(), { contractValue, keepsStops: chance(0.5) });

  const bill = bills.all
    .slice(billCount)
    .find((each) => each.slot?.tdMode === slot.tdMode && each.slot.posSide === slot.posSide);
  const sizeFactor = contractValue ? decimal(1) : priceFactor;
  // A new process can get no price under the old name, so it ends the trade where it began.
  const closingGain = newName && isWhileDown ? ZERO : gain.plus(bill?.fee ?? 0);
  return { kind, script, before, stretch, earned, closingGain, stops, newName, priceFactor, sizeFactor };
}
