import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { until } from '../support/until.js';

export const BOT_TOKEN = '5550001111:telegram-token-for-tests-0001';
export const USERNAME = 'our_bridge_bot';
export const TRADER = 1001;
export const PARTNER = 1002;
export const OUTSIDER = 6666;
export const GROUP = -4000;
export const SUPERGROUP = -1004000;

interface Button {
  text: string;
  callback_data: string;
}

interface Parameters {
  offset?: number;
  limit?: number;
  chat_id?: string;
  message_id?: number;
  text?: string;
  reply_markup?: { inline_keyboard: Button[][] };
}

export interface Posted {
  id: number;
  chatId: number;
  text: string;
  buttons: Button[];
  at: number;
}

interface Refusal {
  status: number;
  description: string;
  parameters?: object;
}

type Update = { update_id: number };
export type TelegramStandIn = Awaited<ReturnType<typeof startTelegram>>;

/** Plays Telegram's Bot API for one bot on loopback. `chatId` is where people write unless told otherwise. */
export async function startTelegram({ chatId = TRADER, now = Date.now } = {}) {
  const calls: { method: string; parameters: Parameters }[] = [];
  const posted: Posted[] = [];
  const edits: Posted[] = [];
  const state = { nextUpdateId: 7000, conflicts: 0, webhook: '', movedTo: null as number | null };
  const refusals: { method: string; refusal: Refusal; times: number }[] = [];
  let queue: Update[] = [];
  let waiting: { response: ServerResponse; limit?: number } | null = null;
  let lastId = 0;

  function write(response: ServerResponse, status: number, body: object) {
    response.writeHead(status, { 'content-type': 'application/json', date: new Date(now()).toUTCString() });
    response.end(JSON.stringify(body));
  }
  const accept = (response: ServerResponse, result: unknown) => write(response, 200, { ok: true, result });
  const refuse = (response: ServerResponse, { status, ...rest }: Refusal) =>
    write(response, status, { ok: false, error_code: status, ...rest });

  /** Ends the poll that waits, with whatever is queued, as its timeout would. */
  function endPoll() {
    if (waiting) accept(waiting.response, queue.slice(0, waiting.limit));
    waiting = null;
  }

  function getUpdates({ offset = 0, limit }: Parameters, response: ServerResponse) {
    if (state.webhook) {
      return refuse(response, {
        status: 409,
        description: "Conflict: can't use getUpdates method while webhook is active",
      });
    }
    if (waiting) {
      state.conflicts++;
      refuse(waiting.response, { status: 409, description: 'Conflict: terminated by other getUpdates request' });
    }
    queue = queue.filter((update) => update.update_id >= offset);
    waiting = { response, limit };
    response.on('close', () => {
      if (waiting?.response === response) waiting = null;
    });
    if (queue.length > 0) endPoll();
  }

  function post({ chat_id, message_id, text = '', reply_markup }: Parameters, response: ServerResponse) {
    const buttons = reply_markup?.inline_keyboard.flat() ?? [];
    if (text === '' || text.length > 4096) return refuse(response, { status: 400, description: 'Bad Request: text' });
    if (buttons.length > 100 || buttons.some(({ callback_data }) => Buffer.byteLength(callback_data) > 64)) {
      return refuse(response, { status: 400, description: 'Bad Request: BUTTON_DATA_INVALID' });
    }
    const message = { id: message_id ?? ++lastId, chatId: Number(chat_id), text, buttons, at: now() };
    (message_id ? edits : posted).push(message);
    accept(response, { message_id: message.id });
  }

  async function serve(request: IncomingMessage, response: ServerResponse) {
    const [, token, method = ''] = /^\/bot(.*)\/(\w+)$/.exec(request.url ?? '') ?? [];
    const parameters = (await json(request)) as Parameters;
    calls.push({ method, parameters });
    if (token !== BOT_TOKEN) return refuse(response, { status: 401, description: 'Unauthorized' });
    const planned = refusals.find((each) => each.method === method && each.times-- > 0);
    if (planned) return refuse(response, planned.refusal);
    if (state.movedTo && Number(parameters.chat_id) === chatId) {
      const description = 'Bad Request: group chat was upgraded to a supergroup chat';
      return refuse(response, { status: 400, description, parameters: { migrate_to_chat_id: state.movedTo } });
    }
    if (method === 'getUpdates') getUpdates(parameters, response);
    else if (method === 'sendMessage' || method === 'editMessageText') post(parameters, response);
    else if (method === 'getMe') accept(response, { id: 5550001111, is_bot: true, username: USERNAME });
    else if (method === 'getWebhookInfo') accept(response, { url: state.webhook });
    else accept(response, true);
  }

  const server = createServer((request, response) => void serve(request, response).catch(() => response.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const apiUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  /** Queues an update. One that has an id already comes again. */
  function deliver(content: object): Update {
    const update = { update_id: state.nextUpdateId++, ...content };
    queue.push(update);
    endPoll();
    return update;
  }

  function say(text: string, { from = TRADER, chat = chatId, ageMs = 0, ...more }: Record<string, unknown> = {}) {
    const date = Math.floor((now() - Number(ageMs)) / 1000);
    return deliver({ message: { message_id: ++lastId, from: { id: from }, chat: { id: chat }, date, text, ...more } });
  }

  function press(
    message: Posted,
    label: string,
    { from = TRADER, chat = message.chatId, data }: Record<string, unknown> = {},
  ) {
    const button = message.buttons.find(({ text }) => text.includes(label));
    if (!button) throw new Error(`no button has "${label}": ${JSON.stringify(message)}`);
    const query = { id: `${++lastId}`, from: { id: from }, data: data ?? button.callback_data };
    return deliver({ callback_query: { ...query, message: { message_id: message.id, chat: { id: chat }, date: 1 } } });
  }

  /** The next message that the bot posts after `act`. */
  function answerTo(act: () => unknown): Promise<Posted> {
    const count = posted.length;
    act();
    return until(() => posted[count], 'an answer');
  }

  return {
    ...{ calls, posted, edits, state, deliver, say, press, endPoll, answerTo },
    entry: {
      type: 'telegram' as const,
      apiUrl,
      botToken: BOT_TOKEN,
      chatId: String(chatId),
      commands: { userIds: [TRADER, PARTNER] },
    },
    ask: (text: string, options?: Record<string, unknown>) => answerTo(() => say(text, options)),
    choose: (message: Posted, label: string, options?: Record<string, unknown>) =>
      answerTo(() => press(message, label, options)),
    refuseNext: (method: string, refusal: Refusal, times = 1) => void refusals.push({ method, refusal, times }),
    callsOf: (name: string) => calls.filter(({ method }) => method === name).map(({ parameters }) => parameters),
    isPolled: () => waiting !== null,
    /** The bridge confirms an update only after it has dealt with it. */
    untilTaken: () => until(() => queue.length === 0 && waiting !== null, 'every update to be confirmed'),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
