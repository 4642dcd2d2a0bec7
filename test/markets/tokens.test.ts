import { expect, test } from 'vitest';
import { startStandIn } from '../stand-in/server.js';
import { BTC, SIGNAL_TOKEN } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';
import { onBoth } from '../support/venues.js';

test.concurrent('one token trades each account at its own size, whatever happens to the others', async (context) => {
  const accountOn = async (apiKey: string, balances = { USDT: '10000' }) => {
    const standIn = await startStandIn({
      balances,
      credentials: { apiKey, secret: 'a-secret', passphrase: 'a-phrase' },
    });
    context.onTestFinished(standIn.close);
    const { restUrl, wsUrl, credentials } = standIn;
    return { standIn, settings: { mode: 'live', ...credentials, restUrl, wsUrl } };
  };
  const [down, poor, main] = await Promise.all([
    accountOn('key-of-down'),
    accountOn('key-of-poor', { USDT: '1' }),
    accountOn('key-of-main'),
  ]);
  const paper = { restUrl: main.standIn.restUrl, wsUrl: main.standIn.wsUrl };
  const service = await startForTest(
    {
      standIn: main.standIn,
      extra: { accounts: { down: down.settings, poor: poor.settings, main: main.settings, paper } },
      bots: {
        down: { account: 'down' },
        poor: { account: 'poor' },
        main: { entry: { investmentType: 'contract', amount: 3 } },
        paper: { account: 'paper', entry: { investmentType: 'margin', amount: 1000 } },
      },
    },
    context,
  );
  down.standIn.inject({ route: '*', reply: 'html', times: Number.POSITIVE_INFINITY });

  const id = await service.accept(service.universal('ENTER_LONG'));
  const untilOutcomes = (expected: object) =>
    service.until(async () => {
      const { executions } = await service.alert(id);
      expect(Object.fromEntries(executions.map((each) => [each.bot, outcomeOf(each)]))).toMatchObject(expected);
      return true;
    }, 'the outcomes');
  await untilOutcomes({ poor: 'denied: insufficient_funds', main: 'filled', paper: 'filled' });
  expect(down.standIn.account.position(BTC)).toBe('0');

  down.standIn.clearFaults();
  await untilOutcomes({ down: 'filled' });
  const sizes = (await service.positions()).map(({ bot, size }) => `${bot} ${size}`);
  expect(sizes.sort()).toEqual(['down 1', 'main 3', 'paper 2']);
  expect(main.standIn.account.position(BTC)).toBe('3');
});

onBoth('an alert under both tokens of a rotation trades once, and the old token ends with it', async (start) => {
  const signalToken = 'the-next-signal-token-0002';
  const service = await start({ bot: { signalToken: [SIGNAL_TOKEN, signalToken] } });
  const entry = service.universal('ENTER_LONG');
  const id = await service.accept(entry);
  expect((await service.post({ ...entry, signalToken })).body).toEqual({ id, status: 'duplicate' });
  await service.settled(id);

  await service.restartWith({ bot: { signalToken } });
  expect((await service.post({ ...entry, signalToken })).body).toEqual({ id, status: 'duplicate' });
  expect((await service.post(service.universal('EXIT_LONG'))).status).toBe(401);
  await service.expectHeld('long 1');
  expect(await service.outcome(service.universal('EXIT_LONG', { signalToken }))).toBe('filled');
});
