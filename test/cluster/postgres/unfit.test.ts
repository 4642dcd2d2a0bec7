import { expect, inject, test, vi } from 'vitest';
import { newDatabase } from '../../support/postgres.js';
import { until } from '../../support/until.js';
import { accountsOf, openCluster, PATIENCE_MS } from '../cluster.js';

vi.setConfig({ testTimeout: 120_000 });

const [BTC, ETH] = ['BTC-USDT-SWAP', 'ETH-USDT-SWAP'];

async function open(onTestFinished) {
  const cluster = await openCluster(await newDatabase(inject('postgresUrl')), { isInline: true, waitFor: 'healthy' });
  onTestFinished(cluster.close);
  async function addHolder(options) {
    const holder = await cluster.add(options);
    await until(async () => (await accountsOf(holder)).length > 0, 'the lease', PATIENCE_MS);
    return holder;
  }
  return { cluster, addHolder };
}

test.concurrent('an instance that OKX refuses gives its account to one that it accepts', async ({ onTestFinished }) => {
  const { cluster, addHolder } = await open(onTestFinished);
  const refused = await addHolder({ account: { passphrase: 'not-the-passphrase' } });
  const accepted = await cluster.add();
  await cluster.deliver([refused]);
  await until(() => cluster.standIn.account.position(BTC) === '1', 'the entry', PATIENCE_MS);
  expect(await accountsOf(accepted)).toEqual(['main']);
});

test.concurrent("an alert that the holder's settings lack is reported, and then traded by an instance that has them", async ({
  onTestFinished,
}) => {
  const { cluster, addHolder } = await open(onTestFinished);
  const older = await addHolder({ bot: { instruments: [BTC] } });
  const newer = await cluster.add({ bot: { instruments: [BTC, ETH] } });
  await cluster.deliver([newer], cluster.entry({ instrument: ETH }));
  await until(() => cluster.standIn.account.position(ETH) === '1', 'the entry', PATIENCE_MS);
  expect(older.output()).toMatch(/ETH-USDT-SWAP: .*does not have it in its settings/);
});

test.concurrent('a starting instance does not abandon what another is trading', async ({ onTestFinished }) => {
  const { cluster, addHolder } = await open(onTestFinished);
  const account = { mode: 'dry-run' };
  const holder = await addHolder({ account, bot: { instruments: [BTC, ETH] } });
  await cluster.deliver([holder], cluster.entry({ instrument: ETH }));
  await until(async () => (await holder.positions()).length > 0, 'the position', PATIENCE_MS);
  const newcomer = await cluster.add({ account, bot: { instruments: [BTC] } });
  expect(await newcomer.positions()).toMatchObject([{ instrument: ETH, size: '1' }]);
});
