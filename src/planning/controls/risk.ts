import type { Decimal } from '../../domain/decimal.js';
import { counted, money } from '../../domain/figures.js';
import { type Instrument, type InstrumentName, notional } from '../../domain/instrument.js';
import type { RiskLimits } from '../../domain/settings.js';
import { type Ending, ending } from '../plan.js';

/** What a bot holds. Resting entries and entries on their way count as held. */
export interface Exposure {
  /** On this instrument. */
  positionSize: Decimal;
  pendingNotional: Decimal;
  /** That position is the user's, so an entry that takes it over gives the bot one more. */
  isUsers?: boolean;
  /** Instruments other than this one. */
  otherPositions: number;
  /** Realised after fees and funding since 00:00 UTC, in this instrument's settlement currency. */
  dayProfit: Decimal;
}

export function dailyLossDenial(
  { maxDailyLoss }: RiskLimits,
  { settleCurrency }: InstrumentName,
  dayProfit: Decimal,
): Ending | null {
  if (!maxDailyLoss || dayProfit.neg().lt(maxDailyLoss)) return null;
  const loss = money(dayProfit.neg(), settleCurrency);
  const message = `entries stop until 00:00 UTC: the bot has lost ${loss} today, and risk.maxDailyLoss is ${maxDailyLoss}`;
  return ending('denied', 'risk_limit', message);
}

export function riskDenial(
  limits: RiskLimits,
  instrument: Instrument,
  size: Decimal,
  price: Decimal,
  exposure: Exposure,
): Ending | null {
  const { maxOrderNotional, maxPositionNotional, maxOpenPositions } = limits;
  const denied = (fact: string, key: keyof RiskLimits, remedy: string = 'lower the amount'): Ending =>
    ending('denied', 'risk_limit', `${fact}, and risk.${key} is ${limits[key]}: ${remedy}, or raise that limit`);

  const dailyLoss = dailyLossDenial(limits, instrument, exposure.dayProfit);
  if (dailyLoss) return dailyLoss;
  const isNew = (exposure.positionSize.isZero() || exposure.isUsers) && exposure.pendingNotional.isZero();
  if (maxOpenPositions !== null && isNew && exposure.otherPositions >= maxOpenPositions) {
    return denied(
      `the bot has ${counted(exposure.otherPositions, 'position')} open already, counting resting entries`,
      'maxOpenPositions',
      'close one',
    );
  }
  if (!maxOrderNotional && !maxPositionNotional) return null;

  const order = notional(instrument, size, price);
  if (maxOrderNotional && order.gt(maxOrderNotional)) {
    return denied(`the order would be worth ${money(order, instrument.quoteCurrency)}`, 'maxOrderNotional');
  }
  const whole = order.plus(notional(instrument, exposure.positionSize, price)).plus(exposure.pendingNotional);
  if (maxPositionNotional && whole.gt(maxPositionNotional)) {
    const worth = money(whole, instrument.quoteCurrency);
    return denied(`the position would be worth ${worth}, counting resting entries`, 'maxPositionNotional');
  }
  return null;
}
