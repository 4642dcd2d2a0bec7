import { type DecimalText, decimal } from '../../domain/decimal.js';
import type { Progress } from '../../domain/execution.js';
import type { Instrument } from '../../domain/instrument.js';
import { type Order, positionSideOf } from '../../domain/order.js';
import { activeStops, filledSize, openEntries, openExits } from '../../domain/order-lists.js';
import { freshUntil, moveOf } from '../../domain/signal.js';
import { entryBlock, instrumentBlock } from '../controls/entry-blocks.js';
import { sharedLeverageRejection } from '../controls/shared-leverage.js';
import { type OrderIntent, rejection } from '../plan.js';
import { hasOutlived, POSITION_CLOSED } from '../resting.js';
import { send } from '../sending.js';
import { replansOf } from '../setbacks.js';
import { currencyBlock } from '../sizing/currency.js';
import { type EntryPlan, planEntry } from '../sizing/entry-plan.js';
import { exposureOf, fundsOf } from '../sizing/funds.js';
import type { Handling, Need, Snapshot } from '../snapshot.js';
import { cancelFailureOf, failureOf, mustRead, type PartStep, read, tryCanceling, tryReading, wait } from '../step.js';
import { hasReached, stopLossPrice } from '../stop-prices.js';
import { positionFor } from './table.js';
import { defaultTypeWarning, warn } from './warnings.js';

/** An execution that has begun, and what it has sent. */
export interface Turn {
  execution: Handling;
  progress: Progress;
  orders: Order[];
  instrument: Instrument;
}

/** One step toward opening or adding to a position. What is held now, if anything, is on the signal's side. */
export function open(snapshot: Snapshot, { execution, progress, orders: sent, instrument }: Turn): PartStep {
  const { attempts, bot, name, memory, now, holdings, orders, isPaused, quote, balance, otherInstruments } = snapshot;
  const { signal } = execution;
  const { side } = moveOf(signal);
  const entries = sent.filter(({ purpose }) => purpose === 'entry');
  if (snapshot.positionFailure) return wait(snapshot.positionFailure);
  if (!snapshot.instrument) return read(attempts, 'instrument');
  // The record may be the one that is behind, if a stop has fired since its last fill.
  const confirming = holdings.own && holdings.isUnconfirmed ? mustRead(attempts, 'stops', 'fills') : null;
  if (confirming) return confirming;

  const position = positionFor(signal, holdings);
  const resting = openEntries(orders).filter(
    (order) => positionSideOf(order) === side && !hasOutlived(order, snapshot.state),
  );
  const isHeld = entries.length === 0 && (position?.side === side || resting.length > 0);
  if (holdings.own && snapshot.state.position?.firedStop) {
    return wait({ code: 'stop_fired', message: 'a stop has fired, and its position is being closed first' });
  }
  const obstacle =
    entryBlock(signal, bot, { name, memory, isHeld, isPaused, now }) ??
    // One that met the suspension as a refusal waits it out, as it would any other.
    (instrument.state === 'suspended' && attempts.heldUpBy ? wait(attempts.heldUpBy) : null) ??
    instrumentBlock(bot, instrument, now) ??
    (position ? null : currencyBlock(name, snapshot.terms, bot.account)) ??
    clearOutlived(snapshot);
  if (obstacle) return obstacle;

  const missing: Need[] = [];
  if (!quote) missing.push('quote');
  if (!balance) missing.push('balance');
  if (!otherInstruments) missing.push('other_instruments');
  if (instrument.kind !== 'spot' && snapshot.leverage === undefined) missing.push('leverage');
  if (attempts.tried.get('pause') !== null) missing.push('pause');
  if (missing.length > 0 || !quote || !balance || !otherInstruments) {
    const failure = failureOf(attempts, ['balance', 'leverage']);
    return failure?.kind === 'refused' ? rejection(failure) : read(attempts, ...missing);
  }

  const here = { instrument, position, orders };
  const funds = fundsOf(snapshot, here, balance, otherInstruments);
  const filled = filledSize(entries);
  const size = filled.gt(0)
    ? { rest: decimal(progress.entrySize ?? filled).minus(filled) }
    : { sizing: progress.entrySizing };
  const exposure = exposureOf(snapshot, here, otherInstruments);
  const refusals = replansOf(attempts);
  const plan = planEntry(signal, bot, size, { instrument, quote, funds, terms: snapshot.terms, exposure, refusals });
  // The first order of a split entry holds the money of the whole until a balance has it, so the rest may count twice.
  const recounting = plan.kind === 'end' && followsBalance(plan) && filled.gt(0);
  const preparing =
    (recounting ? mustRead(attempts, 'balance_again') : null) ??
    (followsBalance(plan) && !balance.isExact ? mustRead(attempts, 'exact_balance') : null) ??
    warn(execution, defaultTypeWarning(signal, bot, name, funds));
  if (preparing) return preparing;
  if (plan.kind === 'end') return plan;
  if (instrument.kind !== 'spot' && !snapshot.leverage?.eq(bot.leverage)) return setLeverage(snapshot);

  const isFirst = filled.isZero();
  const workings = isFirst && progress.entryWorking ? [progress.entryWorking, ...plan.workings] : plan.workings;
  return send(
    snapshot,
    instrument,
    position,
    { ...plan, workings },
    {
      attachedStopPrice: attachedStopPrice(snapshot, instrument, plan.order),
      notAfter: Math.floor(freshUntil(signal)),
      progress: isFirst ? { ...progress, entrySize: plan.order.size.toFixed() } : progress,
    },
  );
}

/** Left resting, an earlier position's exits would close the one that this entry opens, and its entries enlarge it. */
function clearOutlived({ attempts, orders, state }: Snapshot): PartStep | null {
  const outlived = [...openExits(orders), ...openEntries(orders)].filter((order) => hasOutlived(order, state));
  const failure = cancelFailureOf(attempts, outlived);
  return tryCanceling(attempts, outlived, POSITION_CLOSED) ?? (failure && wait(failure));
}

function followsBalance(plan: EntryPlan): boolean {
  if (plan.kind === 'trade') return plan.followsBalance;
  return plan.reason.code === 'insufficient_funds' || plan.reason.code === 'below_minimum';
}

function setLeverage({ attempts, bot, name, orders, state, leverage, leverageSharedWith }: Snapshot): PartStep {
  if (leverageSharedWith) return sharedLeverageRejection(bot, name.id, leverageSharedWith, leverage ?? null);
  // OKX changes no leverage under a resting stop, not even one whose position has closed.
  const dead = activeStops(orders).filter((stop) => hasOutlived(stop, state));
  const clearing =
    (dead.some(({ exchangeOrderId }) => exchangeOrderId === null) ? tryReading(attempts, 'stops') : null) ??
    tryCanceling(
      attempts,
      dead.filter(({ exchangeOrderId }) => exchangeOrderId !== null),
      POSITION_CLOSED,
    );
  if (clearing) return clearing;

  const failure = attempts.tried.get('set_leverage');
  if (!failure) return { kind: 'set_leverage', leverage: bot.leverage };
  if (failure.kind === 'unavailable' || dead.length > 0) return wait(failure);
  const message = `the leverage could not be set to ${bot.leverage}x, and the entry is not traded at another: ${failure.message}`;
  return rejection({ code: 'leverage_not_set', message });
}

/** A limit entry may fill while the bridge is down, so it carries its stop. On spot the fee would make that too large. */
function attachedStopPrice({ bot, state }: Snapshot, instrument: Instrument, order: OrderIntent): DecimalText | null {
  if (order.type !== 'limit' || !order.price || !bot.stopLoss || instrument.kind === 'spot') return null;
  const side = positionSideOf(order);
  const moved = state.position?.movedStopLossPrice;
  if (moved && !hasReached(side, 'loss', order.price, moved)) return moved;
  return stopLossPrice(bot, instrument, { side, entryPrice: order.price, leverage: bot.leverage });
}
