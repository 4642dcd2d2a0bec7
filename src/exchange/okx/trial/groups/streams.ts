import type { Push } from '../../../../domain/exchange.js';
import { isRow, nestedRows, type Row } from '../../fields.js';
import { readQuote } from '../../market-rows.js';
import type { Conversation } from '../../stream.js';
import { MOST_MINIMUMS, minimums } from '../subject.js';
import { type Check, defineGroup, type Trial } from '../trial.js';
import { confirmed, duration, EndOfTest, harmless, untested, type Verdict } from '../verdict.js';

/** As long as the adapter gives a stream to open. */
const OPENING_MS = 10_000;
const PUSH_MS = 5000;
const POLLS = 'the bridge then asks OKX instead, which is slower';

const ASSUMPTIONS = {
  price_stream: 'Prices are streamed',
  account_stream: "The account's stream takes the key, and has orders, positions and balance",
  snapshots: 'The stream begins with all positions and the whole balance',
  order_push: 'A fill is pushed',
  balance_push: 'The balance is pushed after a fill',
  position_push: 'The position is pushed after a fill, with its trade id',
};

function silence({ warnings }: Trial, from: number): Verdict {
  return harmless(warnings.slice(from).at(-1) ?? `nothing came within ${duration(OPENING_MS)}`, POLLS);
}

async function testPriceStream(trial: Trial): Promise<Verdict> {
  const instId = trial.anySubject().instrument.id;
  const warned = trial.warnings.length;
  let hasPrice = false;
  const stream = trial.startPriceStream((line): Conversation => {
    line.request('subscribe', [{ channel: 'tickers', instId }]);
    const read = (message: Row): void => {
      if (message.event === 'subscribe') line.markUp();
      else if (!message.event && isRow(message.arg)) hasPrice ||= nestedRows(message, 'data').map(readQuote).length > 0;
    };
    return { read, end: (): void => {} };
  });
  try {
    const seen = await trial.waiting.until(OPENING_MS, async () => hasPrice);
    return seen ? confirmed(`the first came after ${duration(seen.afterMs)}`) : silence(trial, warned);
  } finally {
    stream.stop();
  }
}

async function testAccountStream(trial: Trial, check: Check<keyof typeof ASSUMPTIONS>, pushes: Push[]): Promise<void> {
  const { waiting, trader } = trial;
  const warned = trial.warnings.length;
  const up = await waiting.until(OPENING_MS, async () => pushes.find((push) => push.kind === 'stream' && push.isUp));
  const lacksPositions = up?.value.kind === 'stream' && up.value.lacksPositions === true;
  await check('account_stream', () => {
    if (!up) return silence(trial, warned);
    return lacksPositions ? harmless('it has no positions', POLLS) : confirmed(`open after ${duration(up.afterMs)}`);
  });
  if (!up) throw new EndOfTest(untested('the stream did not open'));

  await check('snapshots', async () => {
    const has = (kind: Push['kind']): boolean =>
      pushes.some((push) => push.kind === kind && 'isComplete' in push && push.isComplete);
    const seen = await waiting.until(PUSH_MS, async () => has('balance') && (lacksPositions || has('positions')));
    return seen
      ? confirmed('each came whole')
      : harmless(`no whole list of ${has('balance') ? 'positions' : 'currencies'} came`, POLLS);
  });

  const subject = trial.anySubject();
  const { id, kind } = subject.instrument;
  const from = pushes.length;
  const size = minimums(subject, kind === 'spot' ? MOST_MINIMUMS : 1);
  const order = await trader.fill(subject, { side: 'buy', size });
  async function testPush(isIt: (push: Push) => boolean): Promise<Verdict> {
    const seen = await waiting.until(PUSH_MS, async () => pushes.slice(from).some(isIt));
    if (seen) return confirmed('it came, and the bridge takes pushes in any order');
    const odd = pushes.slice(from).find((push) => push.kind === 'odd_row');
    return harmless(odd?.reason.message ?? `none came within ${duration(PUSH_MS)}`, POLLS);
  }
  await check('order_push', () =>
    testPush(
      (push) =>
        push.kind === 'order' && push.order.exchangeOrderId === order.exchangeOrderId && push.order.filledSize.eq(size),
    ),
  );
  await check('balance_push', () =>
    testPush((push) => push.kind === 'balance' && push.balance.currencies.has(subject.currency)),
  );
  await check('position_push', () => {
    trial.subject('contract');
    if (lacksPositions) return untested('the stream has no positions');
    const tradeId = order.lastFill?.tradeId;
    return testPush(
      (push) =>
        push.kind === 'positions' && push.positions.some((each) => each.instrument === id && each.tradeId === tradeId),
    );
  });
}

export const streams = defineGroup({
  title: 'streams',
  assumptions: ASSUMPTIONS,
  async run(trial, check): Promise<void> {
    await check('price_stream', () => testPriceStream(trial));
    const pushes: Push[] = [];
    const unsubscribe = trial.exchange.subscribe((push) => void pushes.push(push));
    try {
      await testAccountStream(trial, check, pushes);
    } finally {
      unsubscribe();
    }
  },
});
