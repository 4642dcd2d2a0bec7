import { describe, expect, test } from 'vitest';
import {
  admit,
  alertOf,
  eventOf,
  executionOf,
  messages,
  OWNER,
  open,
  openObserved,
  orderOf,
  temporaryLocation,
} from './fixtures.js';

describe('group commit', () => {
  test('writes of one tick share a transaction, in order, and a repeated row is written once', async () => {
    const { store, seen } = await openObserved();
    const [first, second] = [store.openJournal(), store.openJournal()];
    await Promise.all([
      first.write({ events: [eventOf('a')], orders: [orderOf('o', null)] }),
      second.write({ events: [eventOf('b')] }),
      first.write({ events: [eventOf('c')], orders: [orderOf('o', null, { state: 'live' })] }),
    ]);
    expect(seen.transactions).toBe(1);
    expect(seen.statements.filter(({ text }) => text.startsWith('INSERT INTO orders'))).toHaveLength(1);
    expect(await messages(store)).toEqual(['a', 'b', 'c']);
    expect((await store.order('o'))?.state).toBe('live');
  });

  test('an alert and its first order share a commit; the order goes first, then the answer, then listeners', async () => {
    const { store, seen } = await openObserved();
    const execution = executionOf('a');
    const steps: string[] = [];
    const heard = new Promise((resolve) => store.onEvents((events) => resolve(steps.push(`heard ${events.length}`))));
    async function trade() {
      for (let hop = 0; hop < 50; hop++) await null;
      await store.openJournal().write({ orders: [orderOf('o', execution)], events: [eventOf('planned')] });
      for (let hop = 0; hop < 50; hop++) await null;
      steps.push('sent');
    }
    await store.admit(alertOf('a'), [execution], trade);
    steps.push('answered');
    await heard;
    expect(steps).toEqual(['sent', 'answered', 'heard 2']);
    expect(seen.transactions).toBe(1);
  });

  test('an endless stream of alerts cannot put off a commit', async () => {
    const store = await open();
    let isAnswered = false;
    function send(index: number): Promise<unknown> {
      return store.admit(alertOf(`a${index}`), [executionOf(`a${index}`)], () => isAnswered || send(index + 1));
    }
    await send(0);
    isAnswered = true;
    expect(await store.countWaiting()).toBeLessThan(10);
  });

  test('records are copied when they are written', async () => {
    const store = await open();
    const order = orderOf('o', null);
    const written = store.openJournal().write({ orders: [order] });
    order.size = '2';
    await written;
    expect((await store.order('o'))?.size).toBe('1');
  });

  test('closing finishes what is queued and refuses more', async () => {
    const path = await temporaryLocation();
    const store = await open(path);
    await Promise.all([store.openJournal().write({ events: [eventOf('last')] }), store.close()]);
    await expect(store.probe()).rejects.toThrow('closed');
    await expect(store.countWaiting()).rejects.toThrow('closed');
    expect(await messages(await open(path))).toEqual(['last']);
  });
});

describe('duplicates', () => {
  test('are caught within a batch and across batches, and store nothing', async () => {
    const store = await open();
    const staged: string[] = [];
    const send = (id: string) =>
      store.admit(alertOf(id), [executionOf(id, { fingerprint: 'same' })], () => staged.push(id));
    const duplicate = { kind: 'duplicate', firstAlertId: 'a' };
    expect(await Promise.all([send('a'), send('b')])).toMatchObject([{ kind: 'accepted' }, duplicate]);
    expect(await send('c')).toEqual(duplicate);
    expect(staged).toEqual(['a']);
    expect((await store.alerts({ limit: 10 })).items).toHaveLength(1);
  });

  test('are judged for each bot', async () => {
    const store = await open();
    await admit(store, 'a', { fingerprint: 'same' });
    const both = ['trend', 'swing'].map((bot) => executionOf('b', { bot, fingerprint: 'same' }));
    expect(await store.findDuplicate(both)).toBeNull();
    expect(await store.admit(alertOf('b'), both, () => {})).toEqual({ kind: 'accepted', executions: [both[1]] });
    expect(await store.findDuplicate(both)).toBe('a');
  });
});

describe('a failed transaction', () => {
  test.each([
    ['an execution', { executions: [executionOf('ghost')] }],
    ['an order', { orders: [orderOf('o', executionOf('ghost'))] }],
  ])('of %s that was never admitted fails all its jobs and poisons their journals', async (_name, changes) => {
    const store = await open();
    const bystander = store.openJournal();
    const results = await Promise.allSettled([
      admit(store, 'a'),
      store.openJournal().write(changes),
      bystander.write({ events: [eventOf('lost')] }),
    ]);
    expect(results.map((result) => result.status)).toEqual(['rejected', 'rejected', 'rejected']);
    await expect(bystander.write({ events: [eventOf('later')] })).rejects.toThrow('never admitted');
    await store.openJournal().write({ events: [eventOf('fresh')] });
    expect(await messages(store)).toEqual(['fresh']);
    expect(await store.verify({})).toMatchObject({ isIntact: true, events: 1 });
  });

  test('is never seen by a read, and takes the writes queued behind it in its journal', async () => {
    const store = await open();
    const journal = store.openJournal();
    let read: Promise<unknown> | undefined;
    let behind: Promise<unknown> | undefined;
    const admitted = store.admit(alertOf('a'), [executionOf('a')], () => {
      read = store.alert('a');
      behind = journal.write({ events: [eventOf('behind')] }).catch(() => 'rejected');
    });
    await Promise.allSettled([admitted, journal.write({ executions: [executionOf('ghost')] })]);
    expect([await read, await behind, await messages(store)]).toEqual([null, 'rejected', []]);
  });

  test('follows an attempt to reopen what has ended', async () => {
    const store = await open();
    const execution = await admit(store, 'a');
    const order = orderOf('o', execution);
    await store
      .openJournal()
      .write({ executions: [{ ...execution, status: 'filled' }], orders: [{ ...order, state: 'filled' }] });
    await expect(store.openJournal().write({ executions: [execution] })).rejects.toThrow('has ended');
    await expect(store.openJournal().write({ orders: [order] })).rejects.toThrow('has ended');
  });
});

test('open work, pauses and paper entries outlive a restart', async () => {
  const path = await temporaryLocation();
  const before = await open(path);
  const done = await admit(before, 'a');
  const running = await admit(before, 'b', { status: 'running' });
  const resting = await admit(before, 'c', { status: 'resting', mode: 'dry-run' });
  const orders = [orderOf('z', running, { state: 'filled' }), orderOf('stop', done, { state: 'live' })];
  const flatten = { ...OWNER, id: 'f', requestedAt: 1, isDone: false, results: [] };
  await before.openJournal().write({
    orders: [...orders, orderOf('old', done, { state: 'filled' })],
    flattens: [flatten, { ...flatten, id: 'g' }],
    pauses: ['trend', 'swing'].map((bot) => ({ bot, isPaused: true })),
    paper: ['kept', 'gone'].map((key) => ({ account: 'main', key, value: { key } })),
  });
  await before.openJournal().write({
    executions: [{ ...done, status: 'filled' }],
    flattens: [{ ...flatten, id: 'g', isDone: true }],
    pauses: [{ bot: 'swing', isPaused: false }],
    paper: [{ account: 'main', key: 'gone', value: null }],
  });
  await before.close();

  const store = await open(path);
  const work = {
    sequence: 5,
    executions: [running],
    orders,
    positions: [],
    flattens: [flatten],
    requests: [],
  };
  expect(await store.openWork(OWNER)).toEqual(work);
  expect(await store.openWork()).toEqual({ ...work, executions: [running, resting] });
  const { sequence: _, ...elsewhere } = await store.openWork({ account: 'main', mode: 'live' });
  expect(Object.values(elsewhere).flat()).toEqual([]);
  expect(await store.countWaiting()).toBe(1);
  expect(await store.pausedBots()).toEqual(['trend']);
  expect([...(await store.paperEntries('main'))]).toEqual([['kept', { key: 'kept' }]]);
  expect((await store.flatten('g'))?.isDone).toBe(true);
});

test('a request stays until it is done, is no flatten, and is not removed for the one that it replaced', async () => {
  const store = await open();
  const first = { kind: 'reset_pot', ...OWNER, id: 'r', requestedAt: 1 } as const;
  const second = { ...first, requestedAt: 2 };
  for (const request of [first, second]) await store.openJournal().write({ requests: [request] });
  await store.openJournal().write({ doneRequests: [first] });
  const { requests, flattens } = await store.openWork(OWNER);
  expect([requests, flattens, (await store.holdings()).flattens, await store.flatten('r')]).toEqual([
    [second],
    [],
    [],
    null,
  ]);
  expect(await store.hasRequest('r')).toBe(true);
  await store.openJournal().write({ doneRequests: requests });
  expect(await store.hasRequest('r')).toBe(false);
});
