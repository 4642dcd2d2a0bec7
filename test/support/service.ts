import { writeFileSync } from 'node:fs';
import { type StandIn, type StandInOptions, startStandIn } from '../stand-in/server.js';
import { createAlertBuilders } from './alerts.js';
import { freePorts } from './free-port.js';
import { createClient } from './service-client.js';
import { createRunner, type RunOptions } from './service-runner.js';
import { ADMIN_TOKEN, type ServiceSettings, settingsText } from './service-settings.js';
import { createTempFolder } from './temp-folder.js';

export type { Answer, WebhookAnswer } from './service-client.js';
export { ADMIN_TOKEN, type ServiceSettings };

export interface ServiceOptions extends ServiceSettings, RunOptions {
  /** A running stand-in to share, or options for one that is started and closed with the service. */
  standIn?: StandIn | StandInOptions;
  adminToken?: string;
  /** Keeps the bridge to REST, for a fault that a pushed report would otherwise hide. */
  withoutStreams?: boolean;
  /** Runs before the first start, for what OKX should hold or refuse already. */
  beforeStart?(standIn: StandIn): void;
}

export type Service = Awaited<ReturnType<typeof prepareService>>;

/** A folder, a settings file and a stand-in, with the service not yet started. Call `close` when done. */
export async function prepareService(options: ServiceOptions = {}) {
  const { standIn: given = {}, adminToken = ADMIN_TOKEN } = options;
  const isDemo = options.account?.mode === 'demo';
  const standIn = 'restUrl' in given ? given : await startStandIn({ isDemo, ...given });
  const folder = createTempFolder();
  const settingsPath = folder.file('bridge.yaml');
  const [port = 0, adminPort = 0] = await freePorts(2);
  const url = `http://127.0.0.1:${port}`;
  const adminUrl = `http://127.0.0.1:${adminPort}`;
  const { killAll, ...runner } = createRunner({ folder, settingsPath, url, adminUrl }, options);

  /** Each section of `changes` replaces that of the first settings. Takes effect at the next start. */
  function writeSettings(changes: ServiceSettings = {}): void {
    const site = { standIn, port, adminPort, adminToken, database: folder.file('bridge.db') };
    writeFileSync(settingsPath, settingsText({ ...options, ...changes }, site), { mode: 0o600 });
  }

  writeSettings();
  if (options.withoutStreams) standIn.streams.refuse();
  options.beforeStart?.(standIn);
  return {
    ...{ standIn, folder, settingsPath, url, adminUrl, writeSettings },
    /** The stand-in's account: what OKX holds. In a dry run it only gives prices. */
    exchange: standIn.account,
    ...createAlertBuilders(standIn.account.now),
    ...runner,
    ...createClient({ url, adminUrl, adminToken }, runner.until),
    async restartWith(changes: ServiceSettings): Promise<void> {
      writeSettings(changes);
      await runner.restart();
    },
    async close(): Promise<void> {
      await killAll();
      if (standIn !== given) await standIn.close();
      folder.remove();
    },
  };
}

/** The built service, running against a stand-in. Call `close` when done. */
export async function startService(options: ServiceOptions = {}): Promise<Service> {
  const service = await prepareService(options);
  try {
    await service.start();
  } catch (error) {
    await service.close();
    throw error;
  }
  return service;
}
