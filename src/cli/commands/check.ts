import { createReadStream } from 'node:fs';
import type { CheckedExecution, Status } from '../../domain/bridge.js';
import type { Reason } from '../../domain/reason.js';
import type { Settings } from '../../domain/settings.js';
import { messageOf, UserError } from '../../domain/user-error.js';
import { MAX_BODY_BYTES, TOO_LARGE } from '../../http/body.js';
import type { Context } from '../context.js';
import { describeSamples, SAMPLE_SIZES, type Sampled, withSamples } from '../sample-values.js';
import { type Answer, createServiceClient, ServiceDown } from '../service-client.js';
import { hint, print, printJson, withProgress } from '../terminal.js';
import { describeIntent, describeReason, describeWarning, modeLabel } from '../wording.js';

type Verdict = Answer<{ executions: CheckedExecution[] }>;

/** The running service, or where that is down, the same code in this process. */
interface Checker {
  check(body: Buffer): Promise<Verdict>;
  now(): number;
  close(): Promise<void>;
}

export async function check(context: Context, file: string | undefined, options: { json?: boolean }): Promise<number> {
  const settings = context.settings();
  const body = await readMessage(file);
  const { verdict, samples } =
    body.length > MAX_BODY_BYTES
      ? { verdict: { error: TOO_LARGE }, samples: {} }
      : await checkMessage(context, settings, body);
  const sampled = Object.keys(samples).length > 0 ? { samples } : {};

  if ('error' in verdict) {
    if (options.json) await printJson({ ...verdict, ...sampled });
    else await print([...describeSamples(samples), `Refused: ${describeReason(verdict.error)}`]);
    advise(context, verdict.error);
    return 1;
  }
  const lacksOwnPrice = Object.values(samples).includes('');
  const executions = verdict.value.executions.map((each) => (lacksOwnPrice ? withoutPriceWarning(each) : each));
  if (options.json) await printJson({ executions, ...sampled });
  else
    await print([...describeSamples(samples), ...executions.flatMap(describeCheck), 'Nothing was stored or traded.']);
  return 0;
}

/** The message has a price. Only its sample was left empty, to stand for the last one. */
function withoutPriceWarning(execution: CheckedExecution): CheckedExecution {
  return { ...execution, warnings: execution.warnings.filter(({ code }): boolean => code !== 'builtin_price') };
}

/** No one size suits every coin, so the sample size grows until it reaches the instrument's minimum. */
async function checkMessage(
  context: Context,
  settings: Settings,
  message: Buffer,
): Promise<{ verdict: Verdict; samples: Sampled['samples'] }> {
  const checker = await openChecker(context, settings);
  const attempt = async (size: string): ReturnType<typeof checkMessage> => {
    const { body, samples } = withSamples(message, settings, size, checker.now());
    return { verdict: await withProgress('Checking', checker.check(body)), samples };
  };
  try {
    const [smallest, ...larger] = SAMPLE_SIZES;
    const first = await attempt(smallest);
    if (!isBelowMinimum(first.verdict) || !Object.values(first.samples).includes(smallest)) return first;
    for (const size of larger) {
      const next = await attempt(size);
      if (!isBelowMinimum(next.verdict)) return next;
    }
    return first;
  } finally {
    await checker.close();
  }
}

function isBelowMinimum(verdict: Verdict): boolean {
  return 'value' in verdict && verdict.value.executions.some(({ reason }): boolean => reason?.code === 'below_minimum');
}

/** Stops reading once the message is too large. */
async function readMessage(file: string | undefined): Promise<Buffer> {
  const isStandardInput = file === undefined || file === '-';
  if (isStandardInput && process.stdin.isTTY) hint('Paste the message, then press Enter and Ctrl-D.');
  let message = Buffer.alloc(0);
  try {
    for await (const chunk of isStandardInput ? process.stdin : createReadStream(file)) {
      message = Buffer.concat([message, chunk]);
      if (message.length > MAX_BODY_BYTES) break;
    }
  } catch (error) {
    throw new UserError(`cannot read the message: ${messageOf(error)}`);
  }
  return message;
}

async function openChecker(context: Context, settings: Settings): Promise<Checker> {
  const client = createServiceClient(context, settings.admin);
  try {
    // Alerts are aged by OKX's clock, which this host's may be off from.
    const { accounts } = await client.ask<Status>('/status');
    const offsetMs = accounts.find(({ clockOffsetMs }): boolean => clockOffsetMs !== 0)?.clockOffsetMs ?? 0;
    return {
      check: (body: Buffer): Promise<Verdict> => client.submit('/check', body),
      now: (): number => Date.now() + offsetMs,
      close: async (): Promise<void> => {},
    };
  } catch (error) {
    if (!(error instanceof ServiceDown)) throw error;
  }
  hint('The bridge is not running, so this uses the settings file and the stored state.');
  const { wire } = await import('../wiring.js');
  const parts = await wire(settings, { access: 'read', logLevel: 'error', logStream: process.stderr });
  return {
    async check(body: Buffer): Promise<Verdict> {
      const result = await parts.engine.check(body);
      return 'refusal' in result ? { error: result.refusal } : { value: result };
    },
    now: Date.now,
    close: parts.close,
  };
}

function advise(context: Context, error: Reason): void {
  if (error.code === 'unknown_token') {
    hint(`For a message with the real token in it: ${context.spell('template')}`);
  } else if (error.code === 'invalid_alert' && error.message.includes('{{')) {
    hint('The bridge has no sample for that {{placeholder}}: check its spelling, or write a value in its place here.');
  }
}

function describeCheck(execution: CheckedExecution): string[] {
  const verdict = execution.orders.length > 0 ? 'would trade' : 'would not trade';
  return [
    `${execution.bot} (${modeLabel(execution.mode)}) ${execution.instrument}: ${verdict}`,
    ...execution.workings.map((step): string => `    ${step}`),
    ...[...execution.orders, ...execution.stops].map(
      (order): string => `  ${describeIntent(execution.instrument, order)}`,
    ),
    ...(execution.reason ? [`  reason: ${describeReason(execution.reason)}`] : []),
    ...execution.warnings.map((warning): string => `  ${describeWarning(warning)}`),
  ];
}
