import { expect } from 'vitest';
import { BTC } from '../support/alerts.js';
import { onOkx } from '../support/venues.js';

onOkx('an entry of most of the balance is split and filled whole, though the balance is pushed late', async (start) => {
  const service = await start({ standIn: { instruments: [{ instId: BTC, maxMktSz: '7' }], trailMs: 1500 } });
  expect(await service.outcome(service.universal('ENTER_LONG', { amount: '18' }))).toBe('filled');
  expect(service.fills()).toEqual(['buy 7', 'buy 7', 'buy 4']);
});
