import type { Log } from '../../domain/log.js';
import type { Chat } from './chat.js';
import type { Message, Press } from './updates.js';

/** Anyone can write to a Telegram bot, so only this many senders are ever logged. */
const MAX_LOGGED_SENDERS = 20;

/** Admits the allowed users in the one chat. Others get no answer, and the log has the ids that they would need. */
export function createGate(dependencies: {
  name: string;
  userIds: readonly number[];
  chat: Pick<Chat, 'id' | 'lookForMove'>;
  log: Log;
}): (update: Message | Press) => Promise<boolean> {
  const { name, userIds, chat, log } = dependencies;
  const logged = new Set<string>();

  return async (update: Message | Press): Promise<boolean> => {
    const { userId, chatId } = update;
    const isAllowed = userId !== null && userIds.includes(userId);
    // The settings may still have the id that this group had before it became a supergroup.
    if (isAllowed && chatId !== chat.id() && [chatId, chat.id()].every((id) => id.startsWith('-')))
      await chat.lookForMove();
    if (isAllowed && chatId === chat.id()) return true;

    const sender = `${userId === null ? 'an anonymous admin' : `Telegram user ${userId}`} in chat ${chatId}`;
    const isCommand = update.kind === 'press' || update.text.startsWith('/');
    if (!isCommand || logged.has(sender) || logged.size >= MAX_LOGGED_SENDERS) return false;
    logged.add(sender);
    const why =
      chatId !== chat.id()
        ? `that is not the chatId of ${name}`
        : userId === null
          ? 'turn off "Remain anonymous" in the group, so that Telegram says who it is'
          : `that user is not in the commands.userIds of ${name}`;
    log.info(`Ignored a command from ${sender}: ${why}`);
    return false;
  };
}
