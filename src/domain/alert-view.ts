import type { AlertView } from './audit.js';

/** An alert as one of the bots that share its token had it. With no `bot` it stays whole. */
export function alertForBot(alert: AlertView, bot: string | undefined): AlertView {
  if (bot === undefined) return alert;
  return {
    ...alert,
    bots: alert.bots.filter((name) => name === bot),
    executions: alert.executions.filter((execution) => execution.bot === bot),
  };
}
