import type { JsonObject } from '../domain/json.js';
import type { Warning } from '../domain/reason.js';

/** The warnings in an event's data, problems first. */
export function warningsOf({ warnings }: JsonObject): Warning[] {
  if (!Array.isArray(warnings)) return [];
  return (warnings as readonly JsonObject[])
    .map(
      ({ code, message, isProblem }): Warning => ({
        code: String(code),
        message: String(message),
        ...(isProblem === true && { isProblem }),
      }),
    )
    .sort((first, second) => Number(second.isProblem ?? false) - Number(first.isProblem ?? false));
}

/** Leaves out the one that every trade without market data has. The notice is marked "dry run" already. */
export function notableWarnings(warnings: readonly Warning[]): Warning[] {
  return warnings.filter(({ code }) => code !== 'builtin_price');
}
