import { decimal } from '../../src/domain/decimal.js';
import type { AccountOptions } from '../stand-in/account.js';
import { SPOT, UNITS } from './bots.js';
import type { BadDay } from './mix.js';
import { createRandom } from './random.js';

/** The part of a bad day that lasts for the whole run. */
export function accountOptionsOf(seed: number, day: BadDay): Partial<AccountOptions> {
  const { chance, pick } = createRandom(seed, 'terms');
  const hiddenCaps = Object.entries(UNITS).map(([instId, { size }]) => ({
    instId,
    hiddenCap: instId === SPOT ? '800' : decimal(size).times('1.6').toFixed(),
  }));
  return {
    ...(day.freeLagMs > 0 && {
      freeLagMs: day.freeLagMs,
      showsUnfreedAsFree: chance(0.5),
      spotStopsLockCoins: chance(0.5),
      // With plenty of the user's coins in the wallet, no sale would have to wait.
      balances: { ETH: pick(['0', '0.05']) },
    }),
    ...(day.hasOddStopOrders && {
      stopSource: pick(['13', '13', null]),
      missingStopId: pick(['algoId', 'algoClOrdId', null] as const),
      echoesAttachedIds: chance(0.3),
    }),
    ...(day.hasHiddenCap && { instruments: hiddenCaps }),
    ...(day.hasOwnFees && { feeGroups: { 1: { maker: pick(['-0.00005', '0']), taker: pick(['0.00015', '0.0009']) } } }),
    ...(day.lacksPositionsChannel && { missingChannels: ['positions'] }),
  };
}
