/** A stop that the user moves on OKX stays there for that position. */
import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC, coins, SPOT } from '../support/alerts.js';
import { stopsOf } from '../support/summaries.js';
import type { TestService } from '../support/test-service.js';
import { onOkx } from '../support/venues.js';

const bot = { stopLoss: { percent: 4 }, takeProfit: { percent: 6 } };

function move({ exchange }: Pick<TestService, 'exchange'>, to: { newSlTriggerPx?: string; newTpTriggerPx?: string }) {
  exchange.moveStopByHand(exchange.openAlgos()[0]?.algoId ?? '', to);
}

onOkx('found only at an add, it stays through that and a restart, and ends with the position', async (start) => {
  const service = await start({ bot });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 48000', 'take_profit sell 1 at 53000');
  await service.movePrice('52000');
  move(service, { newSlTriggerPx: '50250' });
  await service.trade(service.universal('ENTER_LONG'));
  // The take-profit was not touched, so it follows the new average.
  await service.expectStops('stop_loss sell 2 at 50250', 'take_profit sell 2 at 54060');

  await service.restart();
  const exit = service.universal('EXIT_LONG', { amount: '25' });
  const after = ['stop_loss sell 1.5 at 50250', 'take_profit sell 1.5 at 54060'];
  expect(stopsOf((await service.check(exit)).stops)).toEqual(after);
  await service.trade(exit);
  await service.expectStops(...after);
  expect(await service.eventsOf('stop_moved')).toHaveLength(1);

  await service.trade(service.universal('EXIT_LONG'));
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 49920', 'take_profit sell 1 at 55120');
});

onOkx('a take-profit that is moved while the bridge is down is shown there, and stays', async (start) => {
  const service = await start({ bot });
  await service.trade(service.universal('ENTER_SHORT', { amount: '2' }));
  await service.expectStops('stop_loss buy 2 at 52000', 'take_profit buy 2 at 47000');
  await service.whileDown(() => move(service, { newTpTriggerPx: '44400' }));
  const shown = async () => stopsOf((await service.positions())[0]?.stops ?? []);
  await service.eventually(shown, ['stop_loss buy 2 at 52000', 'take_profit buy 2 at 44400']);
  await service.trade(service.universal('ENTER_SHORT'));
  await service.expectStops('stop_loss buy 3 at 52000', 'take_profit buy 3 at 44400');
});

onOkx('on spot it stays through an add, a restart and a partial exit', async (start) => {
  const service = await start({ bot: { instruments: [SPOT], stopLoss: bot.stopLoss } });
  await service.trade(service.universal('ENTER_LONG', coins('0.02')));
  await service.expectStops('stop_loss sell 0.01998 at 48000');
  move(service, { newSlTriggerPx: '49350' });
  await service.trade(service.universal('ENTER_LONG', coins('0.01')));
  await service.expectStops('stop_loss sell 0.02997 at 49350');
  await service.restart();
  await service.trade(service.universal('EXIT_LONG', coins('0.02')));
  await service.expectStops('stop_loss sell 0.00997 at 49350');
});

test('with no alert, it is shown within about 15 seconds, and never put back', async () => {
  const story = await startStory({ instrument: BTC, hasStream: true, bot: { stopLoss: bot.stopLoss } });
  await story.trade('ENTER_LONG', '2');
  move(story, { newSlTriggerPx: '46500' });
  await story.wait(16_000);
  expect(await story.ask((engine) => engine.positions())).toMatchObject([{ stops: [{ price: '46500' }] }]);
  await story.wait(60_000);
  expect(story.exchange.algos()).toMatchObject([{ state: 'live', slTriggerPx: '46500' }]);
});
