import { expect, test, vi } from 'vitest';
import { startForTest } from '../support/test-service.js';

const LIMIT = { orderType: 'limit', orderPriceOffset: '1' };

test.each(['flatten', 'cancel'])('a %s that was stored, though its write failed, is carried out', async (command) => {
  const service = await startForTest({});
  await service.rest(service.universal('ENTER_LONG', LIMIT));
  const { store, engine } = service.parts();
  const orders = await engine.restingOrders();
  const journal = store.openJournal();
  vi.spyOn(store, 'openJournal').mockReturnValueOnce({
    write: (changes) => journal.write(changes).then(() => Promise.reject(new Error('the sync failed'))),
  });
  const asked = command === 'flatten' ? engine.flatten(['trend']) : engine.cancel(orders[0].clientOrderId);
  await expect(asked).rejects.toThrow('the sync failed');
  await service.until(() => service.exchange.orders()[0].state === 'canceled', 'the order to be canceled');
});
