import type { Response } from 'express';
import { type CandleSpan, type CandlesView, fittingSpan } from '../domain/candle.js';
import type { Clock } from '../domain/clock.js';
import type { Market } from '../domain/market.js';
import type { Settings } from '../domain/settings.js';
import type { TradeDetail } from '../domain/trade-detail.js';
import type { AdminRouter } from './admin-router.js';
import { type Filters, isStorable } from './audit-query.js';
import { createCandleCache } from './candle-cache.js';
import { sendError, sendJson } from './replies.js';

/** What OKX gives in one request. */
const MAX_CANDLES = 300;
const DEFAULT_SPAN_MS = 86_400_000;

export interface ChartDependencies {
  readTrade(id: string): Promise<TradeDetail | null>;
  settings: Pick<Settings, 'bots'>;
  /** By account name. */
  markets: ReadonlyMap<string, Market>;
  clock: Clock;
}

/** The candles to ask for, or what is wrong with the request. */
function spanOf({ since, until, limit = MAX_CANDLES }: Filters, now: number): CandleSpan | string {
  if (limit > MAX_CANDLES) return `limit is ${limit}: write at most ${MAX_CANDLES}`;
  const end = Math.min(until ?? now, now);
  const start = since ?? end - DEFAULT_SPAN_MS;
  if (start >= end) return 'since is in the future: write an earlier time';
  return (
    fittingSpan(start, end, limit) ??
    `since is too long before until: ${limit} weekly candles do not cover it, so write a later time`
  );
}

/** One trade, and candles to draw it on. They come by way of a bot's account, so its region, proxy and mode apply. */
export function addChartRoutes({ get, route, sendInvalid }: AdminRouter, dependencies: ChartDependencies): void {
  const { readTrade, settings, markets, clock } = dependencies;
  const readCandles = createCandleCache(clock);

  function accountOf(botName: string | undefined): string | undefined {
    if (botName !== undefined) return settings.bots.find(({ name }): boolean => name === botName)?.account.name;
    const names = [...markets.keys()];
    return names.find((name): boolean => markets.get(name)?.candles !== undefined) ?? names[0];
  }

  async function sendCandles(filters: Filters, response: Response): Promise<void> {
    const { bot, instrument: meant = [] } = filters;
    const [instrument] = meant;
    if (instrument === undefined || meant.length > 1) {
      const problem = instrument === undefined ? 'is missing' : `could be ${meant.join(' or ')}`;
      return sendInvalid(response, `instrument ${problem}: write OKX's id, such as BTC-USDT-SWAP`);
    }
    const name = accountOf(bot) ?? '';
    const market = markets.get(name);
    if (!market) {
      const names = settings.bots.map((each): string => each.name).join(', ');
      return sendInvalid(response, `bot is "${bot}": write one of ${names}, or leave it out`);
    }
    const { now, candles } = market;
    const span = spanOf(filters, now());
    if (typeof span === 'string') return sendInvalid(response, span);
    if (!candles) {
      return sendJson(response, 200, {
        instrument,
        marketData: 'builtin',
        bar: null,
        candles: [],
      } satisfies CandlesView);
    }

    const outcome = await readCandles({ name, market: { now, candles } }, instrument, span);
    if (!outcome.ok) {
      const { code, message } = outcome.failure;
      const isUnlisted = code === 'unknown_instrument';
      return sendError(response, isUnlisted ? 404 : 503, { code: isUnlisted ? 'not_found' : 'unavailable', message });
    }
    const rows = outcome.value.map((candle) => ({ ...candle, at: new Date(candle.at).toISOString() }));
    sendJson(response, 200, { instrument, marketData: 'okx', bar: span.bar, candles: rows } satisfies CandlesView);
  }

  route('/candles', ['instrument', 'bot', 'since', 'until', 'limit'], sendCandles);
  get('/trades/:id', [], async (_query, request): Promise<object | null> => {
    const id = String(request.params.id);
    return isStorable(id) ? readTrade(id) : null;
  });
}
