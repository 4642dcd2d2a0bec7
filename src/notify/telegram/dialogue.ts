import type { Log } from '../../domain/log.js';
import type { Redact } from '../../domain/redaction.js';
import { messageOf } from '../../domain/user-error.js';
import { withChatCommands } from '../services.js';
import { oneLine } from '../wording.js';
import { type Answer, type Outcome, saying } from './answer.js';
import { type Buttons, GOOD_FOR_MS } from './buttons.js';
import type { Chat } from './chat.js';
import { type CommandLog, senderOf } from './command-log.js';
import { type Command, readBotName, readCommand } from './command-text.js';
import { messagesOf } from './layout.js';
import type { Message, Press } from './updates.js';

const MAX_QUOTED_LENGTH = 100;

export interface DialogueDependencies {
  chat: Pick<Chat, 'send'>;
  buttons: Buttons;
  commandLog: CommandLog;
  botNames: readonly string[];
  carryOut(command: Command, by: string): Promise<Outcome>;
  /** Stops the spinner on a button, with a short note if there is one. */
  acknowledge(press: Press, note?: string): void;
  log: Log;
  redact: Redact;
}

/** What is said and done for an allowed user in the right chat. Nothing here rejects. */
export interface Dialogue {
  hearMessage(message: Message, context: { ageMs: number; botUsername: string }): Promise<void>;
  hearPress(press: Press): Promise<void>;
  /** Resolves once every answer that waits for the exchange has been queued. */
  settled(): Promise<unknown>;
  /** Answers those that still wait, since their results will not be seen by this process. */
  giveUp(): void;
}

export function createDialogue(dependencies: DialogueDependencies): Dialogue {
  const { chat, buttons, commandLog, botNames, carryOut, acknowledge, log, redact } = dependencies;
  const awaited = new Set<Promise<void>>();

  /** The bridge's own mentions of a command stay ones that can be tapped, and at most offer buttons when they are. */
  const clean = (line: string): string =>
    withChatCommands(oneLine(redact(line))).replace(
      /\/\u200b(?=(?:status|positions|profit|pause|resume|close|flatten|help)\b)/g,
      '/',
    );

  function say(answer: Answer): void {
    for (const text of messagesOf(answer, clean))
      chat.send(answer.choices ? buttons.offer(text, answer.choices) : { text });
  }

  function failed(error: unknown): Answer {
    log.warn(`A command from Telegram failed: ${messageOf(error)}`);
    return saying(
      `⚠️ That failed: ${messageOf(error)}`,
      'Do not count on it having been carried out. Send /status to see how things stand.',
    );
  }

  async function answerWith(work: Promise<Outcome>): Promise<void> {
    const outcome = await work.catch(failed);
    if (!('later' in outcome)) return say(outcome);
    const waiting: Promise<void> = outcome.later.catch(failed).then((answer): void => {
      if (awaited.delete(waiting)) say(answer);
    });
    awaited.add(waiting);
  }

  return {
    async hearMessage(message, { ageMs, botUsername }): Promise<void> {
      const command = readCommand(message.text, botUsername);
      if (command === 'for another bot') return;
      // In a group, people talk to each other and to other bots too.
      const isGroup = message.chatId.startsWith('-');
      if (isGroup && !command?.name && !command?.isAddressed) return;
      if (!commandLog.isNew(message)) return;
      if (!command?.name)
        return say(saying('That is not a command here, so nothing was done. Send /help for the list.'));

      const text = oneLine(redact(`/${command.name} ${command.words}`.trim()), MAX_QUOTED_LENGTH);
      const bot = readBotName(command.words, botNames)?.name;
      if (ageMs > GOOD_FOR_MS) {
        await commandLog.record(message, `sent ${text}, which was over a minute old and was not carried out`, bot);
        return say(
          saying(`${text} is over a minute old, so it was not carried out. Send it again if you still want it.`),
        );
      }
      if (commandLog.isBeyondRecall(ageMs)) {
        await commandLog.record(message, `sent ${text} before a restart, and it was not carried out after it`, bot);
        return say(
          saying(`${text} was sent before the bridge restarted. Send /status, and then repeat it if need be.`),
        );
      }
      await commandLog.record(message, `sent ${text}`, bot);
      await answerWith(carryOut(command, senderOf(message)));
    },

    async hearPress(press): Promise<void> {
      if (!commandLog.isNew(press)) return;
      const pressed = buttons.press(press.data);
      if (pressed.state !== 'good') {
        await commandLog.record(
          press,
          `pressed a button that had ${pressed.state === 'used' ? 'been used' : 'expired'}, and nothing was done`,
        );
        if (pressed.state === 'used') return acknowledge(press, 'That has been answered already.');
        acknowledge(press);
        return say(saying('That button has expired, so nothing was done. Send the command again.'));
      }
      const { choice, text } = pressed;
      acknowledge(press);
      // This takes a turn, so a question that follows cannot open under a finger that taps twice.
      chat.send({ replaces: press.messageId, text: `${text}\n\n➜ ${clean(choice.label)}` });
      await commandLog.record(press, `chose ${choice.meaning}`, choice.bot);
      await answerWith(choice.act(senderOf(press)));
    },

    settled: (): Promise<unknown> => Promise.all(awaited),
    giveUp(): void {
      if (awaited.size === 0) return;
      awaited.clear();
      say(
        saying(
          '⚠️ The bridge is stopping, and does not know yet whether that has closed. Look at OKX, or send /status once it is back.',
        ),
      );
    },
  };
}
