import { type Decimal, decimal, roundDown } from '../../src/domain/decimal.js';
import { isClosing } from './admission.js';
import type { Instrument } from './instruments.js';
import type { Ledger } from './ledger.js';
import {
  badParameter,
  checkLots,
  checkSpells,
  type Fields,
  flag,
  label,
  oneOf,
  opposite,
  positive,
  quoteCurrencyOf,
  reachedLeg,
  slotOf,
  text,
  triggersOf,
  unsupportedInMode,
} from './parameters.js';
import { type Algo, type Context, isSameSlot, type Order, Rejection, type Slot } from './records.js';
import { createRegister } from './register.js';

const WRONG_SIDE_CODES = { buy: { tp: '51277', sl: '51278' }, sell: { tp: '51279', sl: '51280' } };
const AMENDABLE = ['TpTriggerPx', 'TpOrdPx', 'TpTriggerPxType', 'SlTriggerPx', 'SlOrdPx', 'SlTriggerPxType'];

export function trailingTrigger({ extreme, side, callbackRatio, callbackSpread }: Algo): Decimal | null {
  if (!extreme) return null;
  const distance = callbackSpread ? decimal(callbackSpread) : extreme.times(callbackRatio);
  return side === 'sell' ? extreme.minus(distance) : extreme.plus(distance);
}

function trail(algo: Algo): boolean {
  const { last } = algo.instrument;
  const isSell = algo.side === 'sell';
  const mark = algo.extreme ?? (algo.activePx || last);
  if (isSell ? last.gte(mark) : last.lte(mark)) algo.extreme = last;
  const trigger = trailingTrigger(algo);
  return trigger !== null && (isSell ? last.lte(trigger) : last.gte(trigger));
}

function checkTriggers(algo: Algo): void {
  if (algo.ordType === 'move_order_stop') {
    if (!algo.callbackRatio === !algo.callbackSpread) throw badParameter('callbackRatio');
    if (algo.callbackRatio && decimal(algo.callbackRatio).gte(1)) throw badParameter('callbackRatio');
    return;
  }
  const legs = [algo.tpTriggerPx, algo.slTriggerPx].filter(Boolean).length;
  if (legs < (algo.ordType === 'oco' ? 2 : 1)) throw badParameter('slTriggerPx');
  const leg = reachedLeg(algo, algo.side, algo.instrument.last);
  if (leg) throw new Rejection(WRONG_SIDE_CODES[algo.side][leg], 'The trigger is on the wrong side of the last price.');
}

export type Algos = ReturnType<typeof createAlgos>;

/** Stop-loss, take-profit and trailing orders. */
export function createAlgos(
  context: Context,
  ledger: Ledger,
  placeOrder: (fields: Fields, origin: Partial<Order>) => Order,
) {
  const { rules } = context;
  const register = createRegister<Algo>(
    (algo) => [algo.algoId, algo.algoClOrdId],
    () => rules.keepFinished,
  );

  function draft(fields: Fields, { instrument, tdMode, posSide }: Slot): Algo {
    const slot = { instrument, tdMode, posSide };
    const side = oneOf(fields, 'side', ['buy', 'sell']);
    const ordType = oneOf(fields, 'ordType', ['conditional', 'oco', 'move_order_stop']);
    const dropsTakeProfit = ordType === 'conditional' && text(fields, 'slTriggerPx') !== '';
    return {
      ...slot,
      ...triggersOf(dropsTakeProfit ? { ...fields, tpTriggerPx: '' } : fields, instrument),
      algoId: context.nextId(),
      algoClOrdId: label(fields, 'algoClOrdId'),
      tag: label(fields, 'tag', 16),
      side,
      ordType,
      sz: text(fields, 'closeFraction') ? null : positive(fields, 'sz'),
      tgtCcy: text(fields, 'tgtCcy'),
      tradeQuoteCcy: quoteCurrencyOf(context, instrument, fields),
      reduceOnly: isClosing({ ...slot, side, reduceOnly: flag(fields, 'reduceOnly') }),
      cxlOnClosePos: ordType !== 'move_order_stop' && flag(fields, 'cxlOnClosePos'),
      state: 'live',
      extreme: null,
      order: null,
      actualSide: '',
      failCode: '',
      triggerTime: '',
      cTime: context.now(),
      uTime: context.now(),
    };
  }

  function checkTies(algo: Algo, fields: Fields): void {
    const isSpot = algo.instrument.instType === 'SPOT';
    if (isSpot && algo.reduceOnly) throw new Rejection('51139', 'Reduce-only is not available on spot.');
    if (algo.sz && !algo.cxlOnClosePos) return;
    if (rules.acctLv === '4') throw unsupportedInMode();
    if (!algo.reduceOnly) throw badParameter('reduceOnly');
    if (ledger.closable(algo, algo.side).isZero()) throw new Rejection('51169', 'There is no position to close.');
    if (algo.sz) return;
    if (text(fields, 'closeFraction') !== '1' || text(fields, 'sz') || algo.ordType === 'move_order_stop') {
      throw badParameter('closeFraction');
    }
    if (register.open(algo.instrument).some((other) => !other.sz && isSameSlot(other, algo))) {
      throw new Rejection('51088', 'Only one TP/SL order may close the whole position.');
    }
  }

  const lockedCoins = new Map<Algo, Decimal>();

  /** Makes `size` what a spot stop locks, where stops lock anything. */
  function lock(algo: Algo, size: Decimal | null): void {
    const { instType, base } = algo.instrument;
    const locks = rules.spotStopsLockCoins && instType === 'SPOT' && algo.side === 'sell' && size;
    const added = decimal(locks || 0).minus(lockedCoins.get(algo) ?? 0);
    if (added.gt(0) && added.gt(ledger.spendable(algo, base))) throw new Rejection('51008', `Insufficient ${base}.`);
    ledger.add(base, 'ordFrozen', added);
    if (locks) lockedCoins.set(algo, locks);
    else lockedCoins.delete(algo);
  }

  function enter(algo: Algo): Algo {
    if (register.isOpen(register.find('', algo.algoClOrdId))) throw new Rejection('51065', 'Duplicated algoClOrdId.');
    if (algo.ordType === 'move_order_stop') trail(algo);
    lock(algo, algo.sz);
    register.add(algo);
    context.emit({ kind: 'algo', algo });
    return algo;
  }

  function cancel(algo: Algo): void {
    if (algo.instrument.instType === 'SPOT' && algo.side === 'sell' && algo.sz) {
      context.troubles.freeLate(algo.instrument.base, algo.sz, rules.freeLagMs);
    }
    Object.assign(algo, { state: 'canceled', uTime: context.now() });
    register.finish(algo);
    lock(algo, null);
    context.emit({ kind: 'algo', algo });
  }

  function fire(algo: Algo, leg: 'sl' | 'tp' | ''): void {
    const { instrument, tdMode, posSide, side, reduceOnly, tgtCcy, tradeQuoteCcy, tag, algoId, algoClOrdId } = algo;
    const px = leg ? algo[`${leg}OrdPx`] : '-1';
    const sz = (algo.sz ?? ledger.closable(algo, side)).toFixed();
    const fields = { instId: instrument.instId, tdMode, posSide, side, reduceOnly, tgtCcy, tradeQuoteCcy, tag, sz, px };
    Object.assign(algo, { actualSide: leg, triggerTime: String(context.now()), uTime: context.now() });
    // Finished first, or the position that it closes would cancel it.
    register.finish(algo);
    lock(algo, null);
    try {
      const shownIds = rules.missingStopId ? { [rules.missingStopId]: '' } : {};
      const origin = { algoId, algoClOrdId, shownIds, source: rules.stopSource ?? (leg ? '7' : '25') };
      algo.order = placeOrder({ ...fields, ordType: px === '-1' ? 'market' : 'limit' }, origin);
      algo.state = 'effective';
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      Object.assign(algo, { state: 'order_failed', failCode: error.code });
    }
    context.emit({ kind: 'algo', algo });
  }

  return {
    register,
    cancel,
    place(fields: Fields): Algo {
      const algo = draft(fields, slotOf(context, fields));
      checkSpells(context, algo.instrument, 'stops');
      if (algo.sz) checkLots(algo.instrument, algo.sz);
      checkTriggers(algo);
      checkTies(algo, fields);
      return enter(algo);
    },
    amend(algo: Algo, fields: Fields): void {
      checkSpells(context, algo.instrument, 'stops');
      if (algo.ordType === 'move_order_stop') throw badParameter('ordType');
      const merged: Record<string, unknown> = { ...algo };
      for (const name of AMENDABLE) {
        const value = text(fields, `new${name}`);
        if (value) merged[name.replace(/^./, (first) => first.toLowerCase())] = value;
      }
      for (const leg of ['tp', 'sl']) {
        if (merged[`${leg}TriggerPx`] === '0' || merged[`${leg}OrdPx`] === '0') merged[`${leg}TriggerPx`] = '';
      }
      const amended = { ...algo, ...triggersOf(merged, algo.instrument), uTime: context.now() };
      amended.ordType = amended.tpTriggerPx && amended.slTriggerPx ? 'oco' : 'conditional';
      if (text(fields, 'newSz')) {
        if (!algo.sz) throw badParameter('newSz');
        amended.sz = positive(fields, 'newSz');
        checkLots(algo.instrument, amended.sz);
      }
      checkTriggers(amended);
      lock(algo, amended.sz);
      context.emit({ kind: 'algo', algo: Object.assign(algo, amended) });
    },
    attach(order: Order): void {
      if (order.accFillSz.isZero() || (order.state === 'canceled' && !rules.attachesAfterPartialFill)) return;
      const { instrument } = order;
      const isSpot = instrument.instType === 'SPOT';
      for (const attachment of order.attachments) {
        const size = isSpot && order.feeCcy === instrument.base ? order.accFillSz.plus(order.fee) : order.accFillSz;
        const stopType = attachment.tpTriggerPx && attachment.slTriggerPx ? 'oco' : 'conditional';
        const fields = {
          ...attachment,
          algoClOrdId: attachment.attachAlgoClOrdId,
          side: opposite(order.side),
          ordType: attachment.callbackRatio || attachment.callbackSpread ? 'move_order_stop' : stopType,
          sz: roundDown(size, decimal(instrument.lotSz)).toFixed(),
          tradeQuoteCcy: order.tradeQuoteCcy,
          reduceOnly: !isSpot,
          cxlOnClosePos: !rules.attachedStopsOutlivePosition,
        };
        try {
          enter(draft(fields, order));
        } catch (error) {
          if (!(error instanceof Rejection)) throw error;
          Object.assign(attachment, { failCode: error.code, failReason: error.message });
        }
      }
    },
    onPositionClosed(slot: Slot): void {
      for (const algo of register.open(slot.instrument)) {
        if ((algo.cxlOnClosePos || !algo.sz) && isSameSlot(algo, slot)) cancel(algo);
      }
    },
    onPrice(instrument: Instrument): void {
      for (const algo of register.open(instrument)) {
        if (!register.isOpen(algo)) continue;
        const isTrailing = algo.ordType === 'move_order_stop';
        const leg = isTrailing ? null : reachedLeg(algo, algo.side, instrument.last);
        if (leg || (isTrailing && trail(algo))) fire(algo, leg ?? '');
      }
    },
  };
}
