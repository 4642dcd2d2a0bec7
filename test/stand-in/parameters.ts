import { type Decimal, decimal } from '../../src/domain/decimal.js';
import type { Instrument } from './instruments.js';
import { type Context, Rejection, type Side, type Slot, type Triggers } from './records.js';
import { PASSING_REFUSALS } from './troubles.js';

export type Fields = Readonly<Record<string, unknown>>;

export function badParameter(name: string): Rejection {
  return new Rejection('51000', `Parameter ${name} error`, 400);
}

export function text(fields: Fields, name: string): string {
  return String(fields[name] ?? '');
}

export function flag(fields: Fields, name: string): boolean {
  return text(fields, name) === 'true';
}

export function required(fields: Fields, name: string): string {
  const value = text(fields, name);
  if (value === '') throw new Rejection('50014', `Parameter ${name} can not be empty.`, 400);
  return value;
}

export function oneOf<const T extends string>(fields: Fields, name: string, choices: readonly T[]): T {
  const value = required(fields, name) as T;
  if (!choices.includes(value)) throw badParameter(name);
  return value;
}

export function positive(fields: Fields, name: string): Decimal {
  const value = required(fields, name);
  if (!/^\d+(\.\d+)?$/.test(value) || decimal(value).isZero()) throw badParameter(name);
  return decimal(value);
}

export function label(fields: Fields, name: string, maxLength = 32): string {
  const value = text(fields, name);
  if (!/^[A-Za-z0-9]*$/.test(value) || value.length > maxLength) throw badParameter(name);
  return value;
}

/** What OKX does with a price off the tick is not documented, so the strict reading applies. */
export function price(fields: Fields, name: string, instrument: Instrument): Decimal {
  const value = positive(fields, name);
  if (!value.mod(instrument.tickSz).isZero()) throw badParameter(name);
  return value;
}

export function listed(context: Context, instId: string): Instrument {
  const instrument = context.instruments.get(instId);
  if (!instrument) throw new Rejection('51001', "Instrument ID doesn't exist.");
  return instrument;
}

export function unsupportedInMode(): Rejection {
  return new Rejection('51010', "You can't complete this request under your current account mode.");
}

export function slotOf(context: Context, fields: Fields): Slot {
  const { acctLv, posMode } = context.rules;
  const instrument = listed(context, required(fields, 'instId'));
  if (instrument.state === 'preopen') throw new Rejection('51021', 'The instrument is not listed yet.');
  if (instrument.state === 'suspend') throw new Rejection('51022', 'The instrument is suspended.');
  const tdMode = oneOf(fields, 'tdMode', ['cash', 'cross', 'isolated']);
  const posSide = text(fields, 'posSide') || 'net';
  const isPooled = acctLv === '3' || acctLv === '4';
  if (instrument.instType === 'SPOT') {
    if (tdMode === 'isolated' && isPooled) throw new Rejection('50072', 'Isolated margin is not available.');
    // At level 2 `cross` would be a margin trade, which is not modelled and which a bridge must never make.
    if (tdMode !== (isPooled ? 'cross' : 'cash')) throw isPooled ? badParameter('tdMode') : unsupportedInMode();
    if (posSide !== 'net') throw badParameter('posSide');
    return { instrument, tdMode, posSide };
  }
  if (acctLv === '1') throw unsupportedInMode();
  if (tdMode === 'cash') throw badParameter('tdMode');
  if (posMode === 'net_mode' && posSide === 'net') return { instrument, tdMode, posSide };
  if (posMode === 'long_short_mode' && (posSide === 'long' || posSide === 'short')) {
    return { instrument, tdMode, posSide };
  }
  throw badParameter('posSide');
}

/** The currencies of a spot pair that this account may pay in. */
export function ownQuoteCurrencies({ rules }: Context, { tradeQuoteCcyList: all }: Instrument): string[] {
  return all.length > 1 ? all.filter((ccy) => rules.ownQuoteCcys?.includes(ccy) ?? true) : all;
}

export function quoteCurrencyOf(context: Context, instrument: Instrument, fields: Fields): string {
  const asked = text(fields, 'tradeQuoteCcy');
  if (instrument.instType !== 'SPOT' && asked === '') return '';
  const ccy = asked || instrument.quote;
  const allowed =
    instrument.tradeQuoteCcyList.length > 0 ? ownQuoteCurrencies(context, instrument) : [instrument.quote];
  if (!allowed.includes(ccy) || (!asked && context.rules.requiresTradeQuoteCcy)) throw badParameter('tradeQuoteCcy');
  return ccy;
}

export function checkSpells(
  { troubles }: Context,
  { instId }: Instrument,
  what: 'orders' | 'stops',
  ordType = '',
): void {
  const code = troubles.spellOn(instId, what, ordType);
  if (code) throw new Rejection(code, PASSING_REFUSALS[code] ?? 'Refused for now.');
}

export function checkLots(instrument: Instrument, size: Decimal): void {
  // Spot sizes are held to the lot too, though OKX may be kinder there.
  if (!size.mod(instrument.lotSz).isZero()) {
    throw new Rejection('51121', 'Order quantity must be a multiple of the lot size.');
  }
  if (size.lt(instrument.minSz)) throw new Rejection('51020', 'Order amount is below the minimum.');
}

export function triggersOf(fields: Fields, instrument: Instrument): Triggers {
  const optionalPrice = (name: string) => (text(fields, name) ? price(fields, name, instrument).toFixed() : '');
  const optionalAmount = (name: string) => (text(fields, name) ? positive(fields, name).toFixed() : '');
  const leg = (prefix: string): [string, string, string] => {
    const trigger = optionalPrice(`${prefix}TriggerPx`);
    if (!trigger) return ['', '', ''];
    const limit = required(fields, `${prefix}OrdPx`) === '-1' ? '-1' : optionalPrice(`${prefix}OrdPx`);
    return [trigger, limit, text(fields, `${prefix}TriggerPxType`) || 'last'];
  };
  const [tpTriggerPx, tpOrdPx, tpTriggerPxType] = leg('tp');
  const [slTriggerPx, slOrdPx, slTriggerPxType] = leg('sl');
  return {
    tpTriggerPx,
    tpOrdPx,
    tpTriggerPxType,
    slTriggerPx,
    slOrdPx,
    slTriggerPxType,
    callbackRatio: optionalAmount('callbackRatio'),
    callbackSpread: optionalAmount('callbackSpread'),
    activePx: optionalPrice('activePx'),
  };
}

/** The leg that a price would set off, for a stop that trades on `side`. */
export function reachedLeg(triggers: Triggers, side: Side, at: Decimal): 'sl' | 'tp' | null {
  const { slTriggerPx, tpTriggerPx } = triggers;
  if (slTriggerPx && (side === 'sell' ? at.lte(slTriggerPx) : at.gte(slTriggerPx))) return 'sl';
  if (tpTriggerPx && (side === 'sell' ? at.gte(tpTriggerPx) : at.lte(tpTriggerPx))) return 'tp';
  return null;
}

export function opposite(side: Side): Side {
  return side === 'buy' ? 'sell' : 'buy';
}
