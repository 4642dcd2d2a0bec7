import type { Response } from 'express';
import type { Bridge, FlattenReport } from '../domain/bridge.js';
import type { Redact } from '../domain/redaction.js';
import type { Settings } from '../domain/settings.js';
import type { AdminRouter } from './admin-router.js';
import { isStorable } from './audit-query.js';
import { readBotChoice, readOneBot, readOrderChoice, readPositionChoice } from './control-bodies.js';
import { sendJson } from './replies.js';

/** The routes that change what a running bridge does. */
export function addSteeringRoutes(
  { get, post, sendInvalid }: AdminRouter,
  { settings, bridge, redact }: { settings: Pick<Settings, 'bots'>; bridge: Bridge; redact: Redact },
): void {
  function control(path: string, act: (bots: readonly string[], response: Response) => Promise<void>): void {
    post(path, async (body: Buffer, response: Response): Promise<void> => {
      const choice = readBotChoice(body, settings.bots, redact);
      if ('problem' in choice) sendInvalid(response, choice.problem);
      else await act(choice.bots, response);
    });
  }

  async function setPaused(bots: readonly string[], paused: boolean, response: Response): Promise<void> {
    sendJson(response, 200, { bots: await bridge.setPaused(bots, paused) });
  }

  function sendOutcome(response: Response, outcome: { done: boolean } | { problem: string }): void {
    if ('problem' in outcome) sendInvalid(response, outcome.problem);
    else sendJson(response, outcome.done ? 200 : 202, outcome);
  }

  control('/pause', (bots, response): Promise<void> => setPaused(bots, true, response));
  control('/resume', (bots, response): Promise<void> => setPaused(bots, false, response));
  control('/flatten', async (bots, response): Promise<void> => sendFlattens(response, await bridge.flatten(bots)));
  post('/close', async (body, response): Promise<void> => {
    const choice = readPositionChoice(body, settings.bots, redact);
    if ('problem' in choice) sendInvalid(response, choice.problem);
    else sendFlattens(response, [await bridge.close(choice.bot, choice.instrument)]);
  });
  post('/cancel', async (body, response): Promise<void> => {
    const choice = readOrderChoice(body, redact);
    sendOutcome(response, 'problem' in choice ? choice : await bridge.cancel(choice.clientOrderId));
  });
  post('/reset-pot', async (body, response): Promise<void> => {
    const bot = readOneBot(body, settings.bots, redact);
    sendOutcome(response, 'problem' in bot ? bot : await bridge.resetPot(bot.name));
  });
  get('/flattens/:id', [], async (_query, request): Promise<object | null> => {
    const id = String(request.params.id);
    return isStorable(id) ? bridge.flattenReport(id) : null;
  });
}

function sendFlattens(response: Response, reports: readonly FlattenReport[]): void {
  sendJson(response, reports.every((report): boolean => report.done) ? 200 : 202, { bots: reports });
}
