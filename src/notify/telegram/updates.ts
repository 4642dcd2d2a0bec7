import type { Json } from '../../domain/json.js';
import { fieldsOf } from './client.js';

interface Sent {
  /** The same each time that Telegram hands it out. Its `update_id` alone would not do, since those start again. */
  key: string;
  chatId: string;
  /** Null for someone who writes in the name of a group or channel, and so could be any of its admins. */
  userId: number | null;
}

export interface Message extends Sent {
  kind: 'message';
  text: string;
  /** By Telegram's clock. */
  sentAt: number;
}

export interface Press extends Sent {
  kind: 'press';
  id: string;
  /** The message that has the button. */
  messageId: number;
  /** Whatever the sender's app chose to send, which need not be a button's. */
  data: string;
}

/** A group has become a supergroup, with a new id. */
export interface Migration {
  kind: 'migration';
  from: string;
  to: string;
}

export type Update = Message | Press | Migration;

export function updateIdOf(raw: Json): number | null {
  return wholeNumber(fieldsOf(raw).update_id);
}

/** Null for all that is no order to the bridge, such as a photo, an edit, or a command that was only forwarded. */
export function readUpdate(raw: Json): Update | null {
  const update = fieldsOf(raw);
  const press = fieldsOf(update.callback_query);
  const message = fieldsOf(update.message ?? press.message);
  const chat = wholeNumber(fieldsOf(message.chat).id);
  const messageId = wholeNumber(message.message_id);
  if (chat === null || messageId === null) return null;
  const chatId = String(chat);

  if (typeof press.id === 'string') {
    const userId = wholeNumber(fieldsOf(press.from).id);
    const data = typeof press.data === 'string' ? press.data : '';
    return { kind: 'press', key: `${updateIdOf(raw)}:${press.id}`, chatId, userId, id: press.id, messageId, data };
  }
  const [from, to] = [wholeNumber(message.migrate_from_chat_id), wholeNumber(message.migrate_to_chat_id)];
  if (from !== null || to !== null) return { kind: 'migration', from: String(from ?? chat), to: String(to ?? chat) };

  const { text } = message;
  const date = wholeNumber(message.date);
  if (update.message === undefined || typeof text !== 'string' || date === null || message.forward_origin) return null;
  const userId = message.sender_chat ? null : wholeNumber(fieldsOf(message.from).id);
  return { kind: 'message', key: `${updateIdOf(raw)}:${messageId}`, chatId, userId, text, sentAt: date * 1000 };
}

function wholeNumber(value: Json | undefined): number | null {
  return typeof value === 'number' && Number.isSafeInteger(value) ? value : null;
}
