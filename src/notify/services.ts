import type { JsonObject } from '../domain/json.js';
import type { Notification } from '../domain/settings.js';
import type { Notice } from './notice.js';
import { inert } from './wording.js';

/** How one entry of `notifications` is written to. */
export interface Service {
  /** Says which entry it is, and nothing secret. */
  name: string;
  url: string;
  /** The settings to look at when it refuses a message. */
  keys: string;
  maxLength: number;
  /** The least time between two messages. */
  spacingMs: number;
  escape(line: string): string;
  body(text: string, notices: readonly Notice[]): JsonObject;
  /** For a service whose chats can get a new id. Null for the id that it has already. */
  moveTo?(chatId: string): Move | null;
}

export interface Move {
  service: Service;
  /** What happened, and what to write in the settings. */
  advice: string;
}

export const TELEGRAM_MAX_LENGTH = 4096;
const DISCORD_SUPPRESS_EMBEDS = 1 << 2;

export function serviceOf(notification: Notification, index: number): Service {
  const name = `notifications[${index}] (${notification.type})`;
  if (notification.type !== 'telegram') {
    const url = notification.type === 'discord' ? withConfirmation(notification.url) : notification.url;
    return { name, url, keys: 'url', ...HOOKS[notification.type] };
  }
  const { apiUrl, botToken, chatId } = notification;
  return {
    name,
    url: `${apiUrl}/bot${botToken}/sendMessage`,
    keys: 'botToken and chatId',
    maxLength: TELEGRAM_MAX_LENGTH,
    // A private chat takes a message a second, and a group or channel 20 a minute.
    spacingMs: /^\d+$/.test(chatId) ? 1000 : 3000,
    escape: notification.commands ? withChatCommands : inert,
    body: (text: string): JsonObject => ({ chat_id: chatId, text, link_preview_options: { is_disabled: true } }),
    moveTo(newId: string): Move | null {
      if (newId === chatId) return null;
      const advice = `The Telegram group has a new id, and messages follow it. In the settings, change the chatId of notifications[${index}] to ${newId}`;
      return { service: serviceOf({ ...notification, chatId: newId }, index), advice };
    },
  };
}

/** As `inert`, for a chat that takes commands: advice to run one in a terminal names the chat's own instead. */
export function withChatCommands(line: string): string {
  return inert(line).replace(
    /\b(r)un "((?:pause|resume|close|flatten) [^"]+)"/gi,
    (_, initial: string, command: string): string => `${initial === 'R' ? 'Send' : 'send'} /${command}`,
  );
}

/** Without `wait`, Discord answers with a success even for a message that it then drops. */
function withConfirmation(address: string): string {
  const url = new URL(address);
  url.searchParams.set('wait', 'true');
  return url.href;
}

const HOOKS: Record<'discord' | 'slack' | 'webhook', Omit<Service, 'name' | 'url' | 'keys'>> = {
  discord: {
    maxLength: 2000,
    // Discord gives its limits only in the headers of each reply, and those are obeyed too.
    spacingMs: 2000,
    escape: (line: string): string => inert(line).replace(/[\\*_~`|[\]<]/g, '\\$&'),
    body: (content: string): JsonObject => ({
      content,
      allowed_mentions: { parse: [] },
      flags: DISCORD_SUPPRESS_EMBEDS,
    }),
  },
  // https://docs.slack.dev/apis/web-api/rate-limits
  slack: {
    maxLength: 4000,
    spacingMs: 1000,
    escape: (line: string): string =>
      inert(line).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
    body: (text: string): JsonObject => ({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false }),
  },
  webhook: {
    maxLength: 16_000,
    spacingMs: 1000,
    // Receivers often hand `text` straight on to a chat.
    escape: inert,
    body: (text: string, notices: readonly Notice[]): JsonObject => ({
      text,
      notices: notices.flatMap((notice): Notice[] => [...(notice.covers ?? []), notice]).map(noticeView),
    }),
  },
};

function noticeView(notice: Notice): JsonObject {
  const { type, severity, bots, mode, instrument, alertId, code, message, count } = notice;
  const at = new Date(notice.at).toISOString();
  const warnings = notice.warnings.map((warning): JsonObject => ({ ...warning }));
  return { at, type, severity, bots, mode, instrument, alertId, code, message, warnings, count };
}
