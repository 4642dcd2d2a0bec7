import { createReadStream } from 'node:fs';
import type { CheckedExecution } from '../../domain/bridge.js';
import type { Reason } from '../../domain/reason.js';
import type { Settings } from '../../domain/settings.js';
import { messageOf, UserError } from '../../domain/user-error.js';
import { MAX_BODY_BYTES, TOO_LARGE } from '../../http/body.js';
import type { Context } from '../context.js';
import { type Answer, createServiceClient, ServiceDown } from '../service-client.js';
import { hint, print, printJson, withProgress } from '../terminal.js';
import { describeIntent, describeReason, describeWarning, modeLabel } from '../wording.js';

type Verdict = Answer<{ executions: CheckedExecution[] }>;

export async function check(context: Context, file: string | undefined, options: { json?: boolean }): Promise<number> {
  const settings = context.settings();
  const client = createServiceClient(context, settings);
  const body = await readMessage(file);
  const verdict: Verdict =
    body.length > MAX_BODY_BYTES
      ? { error: TOO_LARGE }
      : await client.submit<{ executions: CheckedExecution[] }>('/check', body).catch((error): Promise<Verdict> => {
          if (error instanceof ServiceDown) return checkAlone(settings, body);
          throw error;
        });

  if ('error' in verdict) {
    await (options.json ? printJson(verdict) : print([`Refused: ${describeReason(verdict.error)}`]));
    advise(context, verdict.error);
    return 1;
  }
  if (options.json) await printJson(verdict.value);
  else await print([...verdict.value.executions.flatMap(describeCheck), 'Nothing was stored or traded.']);
  return 0;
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

async function checkAlone(settings: Settings, body: Buffer): Promise<Verdict> {
  hint('The bridge is not running, so this uses the settings file and the stored state.');
  const { wire } = await import('../wiring.js');
  const parts = await wire(settings, { access: 'read', logLevel: 'error', logStream: process.stderr });
  try {
    const result = await withProgress('Checking', parts.engine.check(body));
    return 'refusal' in result ? { error: result.refusal } : { value: result };
  } finally {
    await parts.close();
  }
}

function advise(context: Context, error: Reason): void {
  if (error.code === 'unknown_token') {
    hint(`For a message with the real token in it: ${context.spell('template')}`);
  } else if (error.code === 'invalid_alert' && error.message.includes('{{')) {
    const now = new Date().toISOString();
    hint(`TradingView fills in each {{placeholder}}. To check a message here, write sample values: the time is ${now}`);
  }
}

function describeCheck(execution: CheckedExecution): string[] {
  const verdict = execution.orders.length > 0 ? 'would trade' : 'would not trade';
  return [
    `${execution.bot} (${modeLabel(execution.mode)}) ${execution.instrument}: ${verdict}`,
    ...execution.workings.map((step): string => `    ${step}`),
    ...[...execution.orders, ...execution.stops].map((order): string => `  ${describeIntent(order)}`),
    ...(execution.reason ? [`  reason: ${describeReason(execution.reason)}`] : []),
    ...execution.warnings.map((warning): string => `  ${describeWarning(warning)}`),
  ];
}
