import type { Server } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Account } from './account.js';
import { type Credentials, checkLogin } from './authentication.js';
import type { Instrument } from './instruments.js';
import { type Fields, text } from './parameters.js';
import { balanceOf } from './reads.js';
import type { Position } from './records.js';
import { algoRow, orderPush, positionRow, tickerRow } from './rows.js';

const IDLE_LIMIT_MS = 30_000;
const REFRESH_MS = 5000;
const OPERATIONS_PER_CONNECTION = 480;
const CHANNELS = {
  public: ['tickers', 'bbo-tbt'],
  private: ['orders', 'positions', 'account'],
  business: ['orders-algo', 'algo-advance'],
};
const NOTICES = {
  '64008': 'The connection will soon be closed for a service upgrade. Please reconnect.',
  '64010': 'This port will be retired. Please connect on port 443.',
};

export type Endpoint = keyof typeof CHANNELS;

interface Connection {
  socket: WebSocket;
  endpoint: Endpoint;
  connId: string;
  isLoggedIn: boolean;
  isSilent: boolean;
  idle: NodeJS.Timeout;
  operations: number;
  subscriptions: Map<string, Fields>;
}

export function createStreams(server: Server, account: Account, credentials: Credentials, trailMs: number) {
  const { context, ledger } = account.parts;
  const sockets = new WebSocketServer({ noServer: true });
  const connections = new Set<Connection>();
  const counts = { connections: 0, refused: 0, logins: 0, subscribes: 0, unsubscribes: 0, pings: 0 };
  const refused = new Set<string>();
  const changed = { positions: new Set<Position>(), currencies: new Set<string>() };
  let trailing: NodeJS.Timeout | undefined;
  let seqId = 0;

  const at = (endpoint?: Endpoint) => [...connections].filter((each) => !endpoint || each.endpoint === endpoint);
  const keyOf = (arg: Fields) => `${text(arg, 'channel')} ${text(arg, 'instId') || text(arg, 'instType')}`;
  const rowOf = (held: Position) => positionRow(held, ledger.leverage(held));

  function send(connection: Connection, message: object | string): void {
    if (connection.isSilent) return;
    connection.idle.refresh();
    connection.socket.send(typeof message === 'string' ? message : JSON.stringify(message));
  }

  function sendRows(connection: Connection, message: { arg: Fields; data: object[] }): void {
    send(connection, { ...message, data: context.troubles.asSent(text(message.arg, 'channel'), message.data) });
  }

  function publish(channel: string, instrument: Instrument | null, message: () => { data: object[] }): void {
    const scopes = instrument ? [instrument.instId, instrument.instType, 'ANY'] : [''];
    for (const connection of connections) {
      for (const scope of scopes) {
        const arg = connection.subscriptions.get(`${channel} ${scope}`);
        if (arg) sendRows(connection, { arg, ...message() });
      }
    }
  }

  function quote(channel: string, instrument: Instrument): { data: object[] } {
    if (channel === 'tickers') return { data: [tickerRow(instrument, context.now())] };
    const level = (price: Instrument['bid']) => [[price.toFixed(), '1000', '0', '1']];
    const ts = String(context.now());
    return { data: [{ asks: level(instrument.ask), bids: level(instrument.bid), ts, seqId: ++seqId }] };
  }

  function snapshot(connection: Connection, arg: Fields): void {
    const whole = { arg, eventType: 'snapshot', curPage: 1, lastPage: true };
    if (arg.channel === 'account') sendRows(connection, { ...whole, data: [balanceOf(account.parts, null)] });
    if (arg.channel === 'positions') {
      const scope = text(arg, 'instId') || text(arg, 'instType');
      const data = account.positions().filter((row) => ['ANY', row.instType, row.instId].includes(scope));
      sendRows(connection, { ...whole, data });
    }
    const instrument = connection.endpoint === 'public' && context.instruments.get(text(arg, 'instId'));
    if (instrument) sendRows(connection, { arg, ...quote(text(arg, 'channel'), instrument) });
  }

  function flush(): void {
    trailing = undefined;
    const eventType = 'event_update';
    for (const held of changed.positions)
      publish('positions', held.instrument, () => ({ eventType, data: [rowOf(held)] }));
    if (changed.currencies.size) {
      publish('account', null, () => ({ eventType, data: [balanceOf(account.parts, [...changed.currencies])] }));
    }
    changed.positions.clear();
    changed.currencies.clear();
  }

  const stopListening = account.onChange((change) => {
    if (change.kind === 'order') {
      publish('orders', change.order.instrument, () => ({ data: [orderPush(change.order, change.fill)] }));
    } else if (change.kind === 'algo') {
      const channel = change.algo.ordType === 'move_order_stop' ? 'algo-advance' : 'orders-algo';
      publish(channel, change.algo.instrument, () => ({ data: [algoRow(change.algo)] }));
    } else if (change.kind === 'price') {
      for (const channel of CHANNELS.public)
        publish(channel, change.instrument, () => quote(channel, change.instrument));
    } else {
      if (change.kind === 'position') changed.positions.add(change.position);
      else changed.currencies.add(change.ccy);
      trailing ??= setTimeout(flush, trailMs);
    }
  });

  const refresh = setInterval(() => {
    for (const connection of at('private'))
      for (const arg of connection.subscriptions.values()) snapshot(connection, arg);
  }, REFRESH_MS).unref();

  function receive(connection: Connection, raw: string): void {
    const { endpoint, connId, subscriptions } = connection;
    let request: Fields = {};
    try {
      request = JSON.parse(raw) ?? {};
    } catch {
      // Left empty, it is answered below as an illegal request.
    }
    const { id, op } = request;
    const reply = (message: object) => send(connection, { id, ...message, connId });
    const fail = (code: string, msg: string) => reply({ event: 'error', code, msg });
    const args: Fields[] = Array.isArray(request.args) ? request.args.map((arg) => arg ?? {}) : [];
    if (!args[0] || (op !== 'login' && op !== 'subscribe' && op !== 'unsubscribe')) {
      fail('60012', 'Illegal request');
    } else if (++connection.operations > OPERATIONS_PER_CONNECTION) {
      fail('60014', 'Requests too frequent.');
    } else if (op === 'login') {
      counts.logins++;
      const rejection = checkLogin(args[0], credentials, context.now());
      connection.isLoggedIn = !rejection;
      if (rejection) fail(rejection.code, rejection.message);
      else reply({ event: 'login', code: '0', msg: '' });
    } else {
      counts[`${op}s`]++;
      for (const arg of args) {
        const isUnlisted = endpoint === 'public' && !context.instruments.has(text(arg, 'instId'));
        const isMissing = context.rules.missingChannels.includes(text(arg, 'channel'));
        if (!CHANNELS[endpoint].includes(text(arg, 'channel')) || isUnlisted || isMissing) {
          fail('60018', `Wrong URL or channel:${text(arg, 'channel')},instId:${text(arg, 'instId')} doesn't exist.`);
        } else if (endpoint !== 'public' && !connection.isLoggedIn) {
          fail('60011', 'Please log in');
        } else if (op === 'unsubscribe') {
          subscriptions.delete(keyOf(arg));
          reply({ event: op, arg });
        } else {
          subscriptions.set(keyOf(arg), arg);
          reply({ event: op, arg });
          snapshot(connection, arg);
        }
      }
    }
  }

  function accept(socket: WebSocket, endpoint: Endpoint): void {
    const connId = (++counts.connections).toString(16).padStart(8, '0');
    const state = { isLoggedIn: false, isSilent: false, operations: 0, subscriptions: new Map() };
    const idle = setTimeout(() => connection.isSilent || socket.close(4004, 'No data in 30s.'), IDLE_LIMIT_MS).unref();
    const connection: Connection = { socket, endpoint, connId, idle, ...state };
    connections.add(connection);
    socket.on('error', () => socket.terminate());
    socket.on('close', () => {
      clearTimeout(idle);
      connections.delete(connection);
    });
    socket.on('message', (data) => {
      if (String(data) !== 'ping') return receive(connection, String(data));
      counts.pings++;
      send(connection, 'pong');
    });
  }

  server.on('upgrade', (request, socket, head) => {
    const endpoint = /^\/ws\/v5\/(public|private|business)(\?|$)/.exec(request.url ?? '')?.[1] as Endpoint | undefined;
    if (endpoint && !refused.has(endpoint)) {
      sockets.handleUpgrade(request, socket, head, (opened) => accept(opened, endpoint));
      return;
    }
    counts.refused++;
    socket.on('error', () => socket.destroy());
    socket.end(`HTTP/1.1 ${endpoint ? '503 Service Unavailable' : '404 Not Found'}\r\nConnection: close\r\n\r\n`);
  });

  function cut(endpoint?: Endpoint): void {
    for (const connection of at(endpoint)) {
      connections.delete(connection);
      connection.socket.terminate();
    }
  }

  return {
    counts,
    cut,
    openCount: (endpoint?: Endpoint) => at(endpoint).length,
    isSubscribed: (channel: string, instId?: string) =>
      at().some(
        ({ subscriptions, isSilent }) =>
          !isSilent &&
          [...subscriptions.values()].some((arg) => arg.channel === channel && (!instId || arg.instId === instId)),
      ),
    /** Turns new connections away, or lets them in again. Open ones stay. */
    refuse(isRefusing = true, endpoint?: Endpoint): void {
      for (const name of endpoint ? [endpoint] : Object.keys(CHANNELS)) refused[isRefusing ? 'add' : 'delete'](name);
    },
    /** The connections now open stay open but lose everything sent to them, `pong` included. */
    silence(isSilent = true, endpoint?: Endpoint): void {
      for (const connection of at(endpoint)) connection.isSilent = isSilent;
    },
    notice(code: keyof typeof NOTICES, endpoint?: Endpoint): void {
      for (const each of at(endpoint)) send(each, { event: 'notice', code, msg: NOTICES[code], connId: each.connId });
    },
    /** Sends anything at all, such as a repeated or malformed push. */
    push(message: object | string, endpoint?: Endpoint): void {
      for (const connection of at(endpoint)) send(connection, message);
    },
    close(): void {
      stopListening();
      clearTimeout(trailing);
      clearInterval(refresh);
      cut();
      sockets.close();
    },
  };
}
