/** A trailing stop that is active stays so, and a stop that has fired ends its position. */
import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';
import type { TestService } from '../support/test-service.js';
import { onBoth, onOkx } from '../support/venues.js';

const trailingStop = { percent: 2, activationPercent: 3 };

/** After this add the average is 50,900, so a stop that started afresh would wait for 52,427. */
async function addAndFall(service: TestService): Promise<void> {
  await service.trade(service.universal('ENTER_LONG', { amount: '3' }));
  await service.expectStops('trailing_stop sell 4');
  await service.restart();
  await service.movePrice('50200');
  await service.expectHeld('long 4');
  await service.movePrice('50170');
  await service.expectHeld();
  expect(await service.closedTrades()).toMatchObject([{ closedBy: 'trailing_stop', size: '4' }]);
}

onBoth('a trailing stop stays active through a pullback, an add and a restart', async (start) => {
  const service = await start({ bot: { trailingStop } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('trailing_stop sell 1');
  await service.movePrice('51600');
  await service.movePrice('51200');
  await addAndFall(service);
});

onOkx('so does one that became active while the bridge was down', async (start) => {
  const service = await start({ bot: { trailingStop } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('trailing_stop sell 1');
  await service.whileDown(() => {
    for (const price of ['51600', '51200']) service.exchange.setPrice(BTC, price);
  });
  await addAndFall(service);
});

/** The price dips through the stop and comes back, while OKX takes no market order of the stop's size. */
function fireAndRefuse({ exchange }: Pick<TestService, 'exchange'>): void {
  exchange.list({ instId: BTC, maxMktSz: '1' });
  for (const price of ['48400', '49800']) exchange.setPrice(BTC, price);
  exchange.list({ instId: BTC, maxMktSz: '12000' });
  expect(exchange.algos()).toMatchObject([{ state: 'order_failed' }]);
}

for (const [closer, bot] of [
  ['stop_loss', { stopLoss: { percent: 3 } }],
  ['trailing_stop', { trailingStop: { percent: 3 } }],
] as const) {
  onOkx(`a ${closer} that OKX refused while the bridge was down is finished at market`, async (start) => {
    const service = await start({ bot });
    await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
    await service.untilEvent('stop_placed');
    await service.whileDown(() => fireAndRefuse(service));
    // A loss of 4, and fees of 0.5 and 0.498.
    await service.expectTrades(`${closer} -4.998`);
    expect([service.fills(), service.exchange.algos().length]).toEqual([['buy 2', 'sell 2'], 1]);
  });
}

/** The stop is refused just after one of the bridge's audits, so the next is as far off as it can be. */
async function refusedWhileRunning() {
  const story = await startStory({ instrument: BTC, hasStream: true, bot: { stopLoss: { percent: 3 } } });
  await story.trade('ENTER_LONG', '2');
  await story.wait(15_000);
  fireAndRefuse(story);
  return story;
}

test('one that OKX refuses while the bridge runs is finished too, and not armed again', async () => {
  const story = await refusedWhileRunning();
  await story.wait(16_000);
  expect([story.exchange.position(BTC), story.exchange.algos().length]).toEqual(['0', 1]);
  const { eventsOf } = await story.end();
  expect(eventsOf('trade_closed')).toMatchObject([{ data: { closedBy: 'stop_loss' } }]);
});

test('one that OKX refuses while the bridge runs is finished within 5 seconds', async () => {
  const story = await refusedWhileRunning();
  await story.wait(5000);
  expect(story.exchange.position(BTC)).toBe('0');
});
