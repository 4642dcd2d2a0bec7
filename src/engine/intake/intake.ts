import type { BotIntent } from '../../alert/intent.js';
import type { Reading, Target } from '../../alert/reader.js';
import type { Delivery, Receipt } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import type { Execution } from '../../domain/execution.js';
import type { Log } from '../../domain/log.js';
import type { Refusal } from '../../domain/reason.js';
import { moveOf } from '../../domain/signal.js';
import type { NewAlert, Store } from '../../domain/store.js';
import { messageOf } from '../../domain/user-error.js';
import { newAlertId } from './alert-id.js';
import { createAllowance } from './allowance.js';
import { createBacklog, MAX_WAITING } from './backlog.js';
import { createRefusalLog } from './refusal-log.js';
import type { RefusalNotices } from './refusal-notices.js';
import { createTwinReporter } from './twins.js';

const NOT_STORED: Refusal = { code: 'unavailable', message: 'the database was failing when it came' };

export interface IntakeDependencies {
  read: (body: Uint8Array) => Reading;
  readIntents: (text: string, bots: readonly string[]) => BotIntent[];
  notices: RefusalNotices;
  store: Store;
  clock: Clock;
  log: Log;
  maxAlertsPerMinute: number;
  lateness: (target: Target) => Refusal | null;
  /** Called before the alert's write commits, so that its first order can share the commit. */
  onStaged: (execution: Execution) => void;
  /** The write of a staged execution has failed. */
  onLost: (execution: Execution, error: unknown) => void;
}

export interface Intake {
  receive(delivery: Delivery): Promise<Receipt>;
  noteRefusal(refusal: Refusal, source: string | null, body?: Uint8Array): void;
}

export function unavailable(why: string): Receipt {
  return { status: 'refused', refusal: { code: 'unavailable', message: `${why}: send the alert again` } };
}

/** Decides what the webhook answers. An alert is acknowledged only once it is on disk. */
export function createIntake(dependencies: IntakeDependencies): Intake {
  const { read, readIntents, notices, store, clock, log, maxAlertsPerMinute } = dependencies;
  const refusals = createRefusalLog(store, clock);
  const reportTwin = createTwinReporter(clock);
  const backlog = createBacklog(store, clock);
  const rates = new Map<number, () => boolean>();
  const mayLogFailure = createAllowance(clock, 1, 10_000);

  function newAlert(body: string, source: string | null, tokenIndex: number | null): NewAlert {
    const receivedAt = clock.now();
    return { id: newAlertId({ receivedAt, tokenIndex }), receivedAt, body, source };
  }

  function rateRefusal(tokenIndex: number): Refusal | null {
    const take = rates.get(tokenIndex) ?? createAllowance(clock, maxAlertsPerMinute, 60_000);
    rates.set(tokenIndex, take);
    if (take()) return null;
    const message = `this token has sent more than ${maxAlertsPerMinute} alerts in a minute: look for a runaway alert, or raise server.maxAlertsPerMinute`;
    return { code: 'rate_limited', message };
  }

  async function refuse(alert: NewAlert, refusal: Refusal, reading: Reading & { kind: 'read' }): Promise<Receipt> {
    const { targets } = reading;
    const firstAlertId = await store.findDuplicate(
      targets.map(({ bot, fingerprint }) => ({ bot: bot.name, fingerprint })),
    );
    if (firstAlertId && refusal.code !== 'live_bot_on_demo_path') return duplicate(firstAlertId, alert, targets);
    return turnAway(alert, refusal, reading);
  }

  /** Records the refusal under the bots whose token it carried, and has it judged against their positions. */
  async function turnAway(alert: NewAlert, refusal: Refusal, reading: Reading | null): Promise<Receipt> {
    const { bots, instrument, intents } = addresseesOf(reading);
    const isRecorded = await refusals.refusal({ ...alert, refusal, bots, instrument });
    notices.add(intents, refusal, isRecorded ? alert.id : null);
    return { status: 'refused', refusal };
  }

  function addresseesOf(reading: Reading | null): { bots: string[]; instrument: string | null; intents: BotIntent[] } {
    if (!reading) return { bots: [], instrument: null, intents: [] };
    const isRead = reading.kind === 'read';
    const intents = isRead ? reading.targets.map(intentOf) : readIntents(reading.text, reading.bots);
    const bots = isRead ? intents.map(({ bot }) => bot.name) : reading.bots;
    return { bots, instrument: (!isRead && reading.instrument) || (intents[0]?.instrument ?? null), intents };
  }

  function duplicate(id: string, copy: NewAlert, targets: readonly Target[]): Receipt {
    refusals.duplicate(id, reportTwin(id, copy.id, targets));
    return { status: 'duplicate', id };
  }

  async function admit(alert: NewAlert, targets: readonly Target[], executions: Execution[]): Promise<Receipt> {
    let staged: Execution[] = [];
    backlog.add(executions.length);
    try {
      const admission = await store.admit(alert, executions, (admitted) => {
        staged = admitted.filter(({ status }) => status === 'queued');
        for (const execution of staged) dependencies.onStaged(execution);
      });
      if (admission.kind === 'duplicate') return duplicate(admission.firstAlertId, alert, targets);
      for (const { bot, status, reason } of admission.executions) {
        const late = status === 'expired' && targets.find((target) => target.bot.name === bot);
        // It is stored for that bot, so by its fingerprint it would pass for a duplicate.
        if (late && reason) notices.add([{ ...intentOf(late), fingerprint: null }], reason, alert.id);
      }
      return { status: 'accepted', id: alert.id };
    } catch (error) {
      for (const execution of staged) dependencies.onLost(execution, error);
      throw error;
    }
  }

  async function decide({ isDemoPath, source }: Delivery, reading: Reading): Promise<Receipt> {
    const alert = newAlert(reading.text, source, rotatingTokenIndex(reading));
    if (reading.kind === 'refused') return turnAway(alert, reading.refusal, reading);
    const { targets } = reading;
    const lateness = targets.map(dependencies.lateness);
    const refusal =
      (isDemoPath ? demoPathRefusal(targets) : null) ??
      (lateness.every(Boolean) ? lateness[0] : null) ??
      rateRefusal(reading.tokenIndex);
    if (refusal) return refuse(alert, refusal, reading);
    const room = backlog.hasRoom();
    if (room !== true && !(await room)) {
      const message = `${MAX_WAITING.toLocaleString('en-US')} alerts are waiting to be traded: send the alert again`;
      return refuse(alert, { code: 'unavailable', message }, reading);
    }
    return admit(
      alert,
      targets,
      targets.map((target, index) => executionOf(alert, index, target, lateness[index] ?? null)),
    );
  }

  return {
    async receive(delivery: Delivery): Promise<Receipt> {
      const reading = read(delivery.body);
      return decide(delivery, reading).catch((error: unknown) => {
        if (mayLogFailure())
          log.error(`An alert could not be stored, so its sender is asked to resend it: ${messageOf(error)}`);
        notices.add(addresseesOf(reading).intents, NOT_STORED, null);
        return unavailable('the alert could not be stored');
      });
    },
    noteRefusal(refusal: Refusal, source: string | null, body?: Uint8Array): void {
      void turnAway(newAlert('', source, null), refusal, body ? read(body) : null);
    },
  };
}

function intentOf({ bot, instrument, signal, fingerprint }: Target): BotIntent {
  return { bot, instrument, move: moveOf(signal), stampedAt: signal.stampedAt, fingerprint };
}

/** Null unless the alert could also come under another token. */
function rotatingTokenIndex(reading: Reading): number | null {
  if (reading.kind === 'refused') return null;
  return reading.targets.some(({ bot }) => bot.signalTokens.length > 1) ? reading.tokenIndex : null;
}

function demoPathRefusal(targets: readonly Target[]): Refusal | null {
  const live = targets.find(({ bot }) => bot.account.mode === 'live');
  if (!live) return null;
  const message = `the /pap/ path is for demo trading, but ${live.bot.name} is a live bot: post to /webhook to trade real money`;
  return { code: 'live_bot_on_demo_path', message };
}

/** An alert can be too late for one of a token's bots and not for another. That bot's execution is over at once. */
function executionOf(alert: NewAlert, index: number, target: Target, lateness: Refusal | null): Execution {
  const { bot, instrument, signal, fingerprint, warnings } = target;
  return {
    id: `${alert.id}-${index}`,
    alertId: alert.id,
    bot: bot.name,
    account: bot.account.name,
    mode: bot.account.mode,
    instrument,
    signal,
    fingerprint,
    receivedAt: alert.receivedAt,
    status: lateness ? 'expired' : 'queued',
    reason: lateness,
    warnings: [...warnings],
    progress: null,
  };
}
