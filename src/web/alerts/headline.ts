import { capitalised } from '../../domain/trade-words.js';

// A body need not be JSON, and may be anyone's, so only these fixed words are ever taken from it.
const ACTION = /"action"\s*:\s*"(buy|sell|(?:enter|exit)_(?:long|short))"/i;
const POSITION = /"market_?position"\s*:\s*"(long|short|flat)"/i;

/** What an alert asked for, such as "Enter long" or "Sell to flat". */
export function headlineOf(body: string): string {
  const action = ACTION.exec(body)?.[1]?.toLowerCase();
  if (!action) return 'Alert';
  const position = action.includes('_') ? undefined : POSITION.exec(body)?.[1]?.toLowerCase();
  return capitalised(position ? `${action} to ${position}` : action.replace('_', ' '));
}
