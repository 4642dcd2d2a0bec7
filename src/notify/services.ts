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
}

const DISCORD_SUPPRESS_EMBEDS = 1 << 2;

export function serviceOf(notification: Notification, index: number): Service {
  const name = `notifications[${index}] (${notification.type})`;
  if (notification.type !== 'telegram')
    return { name, url: notification.url, keys: 'url', ...HOOKS[notification.type] };
  const { apiUrl, botToken, chatId } = notification;
  return {
    name,
    url: `${apiUrl}/bot${botToken}/sendMessage`,
    keys: 'botToken and chatId',
    maxLength: 4096,
    // A private chat takes a message a second, and a group or channel 20 a minute.
    spacingMs: /^\d+$/.test(chatId) ? 1000 : 3000,
    escape: inert,
    body: (text: string): JsonObject => ({ chat_id: chatId, text, link_preview_options: { is_disabled: true } }),
  };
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
    body: (text: string, notices: readonly Notice[]): JsonObject => ({ text, notices: notices.map(noticeView) }),
  },
};

function noticeView(notice: Notice): JsonObject {
  const { type, severity, bots, mode, instrument, alertId, code, message, count } = notice;
  const at = new Date(notice.at).toISOString();
  const warnings = notice.warnings.map((warning): JsonObject => ({ ...warning }));
  return { at, type, severity, bots, mode, instrument, alertId, code, message, warnings, count };
}
