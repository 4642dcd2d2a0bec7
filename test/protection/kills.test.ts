import { expect } from 'vitest';
import { coins, SPOT } from '../support/alerts.js';
import type { TestService } from '../support/test-service.js';
import { onOkx } from '../support/venues.js';

const stopLoss = { percent: 2 };

/** Runs `act` on a real process, and kills that once OKX has carried out a request to `route` but not answered. */
async function killAt(service: TestService, route: string, act: () => Promise<unknown>): Promise<void> {
  await service.stop();
  await service.startProcess();
  const fault = service.standIn.inject({ route, carryOut: true, reply: 'hang' });
  const acting = act().catch(() => {});
  await service.until(() => fault.hits > 0, route);
  await service.kill();
  await acting;
  await service.start();
}

onOkx('a kill between placing the new stop and canceling the old one leaves one stop', async (start) => {
  const service = await start({ bot: { stopLoss } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 49000');
  await killAt(service, 'POST trade/order-algo', () => service.accept(service.universal('ENTER_LONG')));
  await service.expectStops('stop_loss sell 2 at 49000');
  expect(service.exchange.algos()).toHaveLength(2);
});

onOkx('a kill while a spot stop is shrunk for an exit sells nothing twice', async (start) => {
  const standIn = { balances: { USDT: '10000', BTC: '1' } };
  const service = await start({ bot: { stopLoss, instruments: [SPOT] }, standIn });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  await service.expectStops('stop_loss sell 0.0999 at 49000');
  await killAt(service, 'POST trade/amend-algos', () => service.accept(service.universal('EXIT_LONG', coins('0.04'))));
  await service.expectHeld('long 0.0599');
  await service.expectStops('stop_loss sell 0.0599 at 49000');
  service.exchange.setPrice(SPOT, '49000');
  expect(service.exchange.balance('BTC')).toBe('1');
});

onOkx('a flatten that is killed in mid-close ends once, and says what it closed', async (start) => {
  const service = await start({ bot: { stopLoss } });
  await service.trade(service.universal('ENTER_LONG'));
  await killAt(service, 'place', () => service.control('flatten'));
  await service.expectTrades('flatten -0.5');
  const endings = async () => (await service.eventsOf('flatten_ended')).map(({ message }) => message);
  await service.eventually(endings, [expect.stringContaining('closed the BTC-USDT-SWAP long of 0.01 BTC')]);
  expect(service.exchange.orders()).toHaveLength(2);
});
