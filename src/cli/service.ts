import type { Settings } from '../domain/settings.js';
import { createAdminApp } from '../http/admin-app.js';
import { type Listener, listen } from '../http/listener.js';
import { createWebhookApp } from '../http/webhook-app.js';
import type { CommandListener } from '../notify/telegram/listener.js';
import type { Parts } from './wiring.js';

/** The bridge behind its two ports, which answer 503 until it is started. */
export interface Service {
  /** With the ports that were taken, since port 0 takes any free one. */
  settings: Settings;
  start(options: { abandon: boolean }): Promise<void>;
  /** Stops intake, settles what is in flight and closes the parts. Also for a service that did not start. */
  close(): Promise<void>;
}

/** Starting the engine resumes stored work, so both ports are taken first. On failure, the parts are closed. */
export async function openService(parts: Parts): Promise<Service> {
  const { engine, log, settings } = parts;
  const listeners: Listener[] = [];
  let chats: CommandListener[] = [];
  let isStarted = false;

  async function close(): Promise<void> {
    try {
      await Promise.all([
        ...listeners.map((listener): Promise<void> => listener.close()),
        ...chats.map((chat): Promise<void> => chat.stop()),
        isStarted && engine.stop(),
      ]);
    } finally {
      await parts.close();
    }
  }

  try {
    const webhookApp = createWebhookApp({ bridge: engine, log, senders: settings.server });
    const webhook = await listen(settings.server, 'server', log);
    listeners.push(webhook);
    const admin = await listen(settings.admin, 'admin', log);
    listeners.push(admin);
    const bound = {
      ...settings,
      server: { ...settings.server, port: webhook.port },
      admin: { ...settings.admin, port: admin.port },
    };

    async function start(options: { abandon: boolean }): Promise<void> {
      await engine.start(options);
      isStarted = true;
      admin.serve(createAdminApp({ ...parts, settings: bound, bridge: engine, audit: parts.store }));
      webhook.serve(webhookApp);
      chats = await listenToTelegram(parts);
    }

    return { settings: bound, start, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function listenToTelegram(parts: Parts): Promise<CommandListener[]> {
  const { settings, engine, notifier } = parts;
  const entries = settings.notifications.flatMap((telegram, index) =>
    notifier && telegram.type === 'telegram' && telegram.commands
      ? { telegram, index, turns: notifier.turnsOf(index) }
      : [],
  );
  if (entries.length === 0) return [];
  const { listenForCommands } = await import('../notify/telegram/listener.js');
  return entries.map((entry) => listenForCommands({ ...parts, ...entry, bots: settings.bots, bridge: engine }));
}
