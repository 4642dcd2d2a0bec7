import type { Bridge } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import type { Redact } from '../../domain/redaction.js';
import type { Bot, TelegramChat } from '../../domain/settings.js';
import type { Store } from '../../domain/store.js';
import { messageOf } from '../../domain/user-error.js';
import type { Turns } from '../turns.js';
import { createButtons } from './buttons.js';
import { createChat } from './chat.js';
import { createClient, type Failure, fieldsOf } from './client.js';
import { createCommandLog } from './command-log.js';
import { COMMANDS } from './command-text.js';
import { carryOut } from './commands.js';
import { createDialogue } from './dialogue.js';
import { createGate } from './gate.js';
import { whileLeaseIsHeld } from './lease.js';
import { poll } from './poller.js';
import type { Press, Update } from './updates.js';
import { waitAtMost } from './waiting.js';

/** For a command that is under way when the bridge stops. The last answer has a second more. */
const SETTLE_MS = 3000;

export interface ListenerDependencies {
  /** The entry of `notifications`, and its place there. */
  telegram: TelegramChat;
  index: number;
  turns: Turns;
  bots: readonly Bot[];
  bridge: Bridge;
  store: Pick<Store, 'events' | 'openJournal' | 'cluster'>;
  clock: Clock;
  log: Log;
  redact: Redact;
}

export interface CommandListener {
  /** Ends the poll at once, and resolves within four seconds. */
  stop(): Promise<void>;
}

/** Takes the commands of one Telegram chat, for a bridge that has started. It does not wait for Telegram. */
export function listenForCommands(dependencies: ListenerDependencies): CommandListener {
  const { telegram, turns, bots, bridge, store, clock, log, redact } = dependencies;
  const name = `notifications[${dependencies.index}] (telegram)`;
  const stopping = new AbortController();
  const call = createClient(telegram, clock, redact);
  const chat = createChat({ name, chatId: telegram.chatId, call, turns, clock, log });
  const admits = createGate({ name, userIds: telegram.commands?.userIds ?? [], chat, log });
  const commandLog = createCommandLog({ store, clock, log, redact });
  const dialogue = createDialogue({
    chat,
    buttons: createButtons(clock),
    commandLog,
    botNames: bots.map((bot) => bot.name),
    carryOut: (command, by) => carryOut({ bridge, bots, redact }, command, by),
    acknowledge({ id }: Press, text?: string): void {
      void call('answerCallbackQuery', { callback_query_id: id, text }, { stop: stopping.signal });
    },
    log,
    redact,
  });
  let botUsername = '';

  async function prepare(stop: AbortSignal): Promise<Failure | null> {
    const me = await call('getMe', {}, { stop });
    if (!me.ok) return me;
    botUsername = String(fieldsOf(me.result).username);
    try {
      await commandLog.recall();
    } catch (error) {
      return { ok: false, kind: 'passing', message: messageOf(error), waitMs: 0, newChatId: null };
    }
    // The menu is only a convenience. It is set for this chat alone, so that strangers do not see it.
    const commands = Object.entries(COMMANDS).map(([command, description]) => ({ command, description }));
    void call('setMyCommands', { commands, scope: { type: 'chat', chat_id: chat.id() } }, { stop });
    log.info(`Taking commands from ${name}, as @${botUsername}`);
    return null;
  }

  async function hear(update: Update, telegramNow: number): Promise<void> {
    if (update.kind === 'migration') {
      if (update.from === chat.id()) chat.moveTo(update.to);
    } else if (await admits(update)) {
      if (update.kind === 'press') await dialogue.hearPress(update);
      else await dialogue.hearMessage(update, { ageMs: telegramNow - update.sentAt, botUsername });
    }
  }

  const polling = whileLeaseIsHeld(
    { cluster: store.cluster, clock, botToken: telegram.botToken },
    stopping.signal,
    (term) => poll({ name, call, clock, log, prepare, hear }, term),
  );

  return {
    async stop(): Promise<void> {
      stopping.abort();
      await waitAtMost(clock, SETTLE_MS, polling.then(dialogue.settled));
      dialogue.giveUp();
      await chat.close();
    },
  };
}
