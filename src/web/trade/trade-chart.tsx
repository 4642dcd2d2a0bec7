import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { BAR_MS, type Bar, type CandlesView } from '../../domain/candle.js';
import { price } from '../../domain/figures.js';
import { PURPOSES } from '../../domain/order-words.js';
import type { TradeDetail } from '../../domain/trade-detail.js';
import { ChartCredit, ChartFrame } from '../chart/chart-frame.js';
import { sentence } from '../format/wording.js';
import { Moment } from '../parts/moment.js';
import { withQuery } from '../state/api.js';
import { type Polled, usePolled } from '../state/use-polled.js';
import { isCovered, type Line, type Picture, pictureOf, spanOf } from './picture.js';

const FORMING_INTERVAL_MS = 10_000;
const FINISHED_INTERVAL_MS = 3_600_000;
const CANDLE_WIDTH_PX = 4;
const MAX_CANDLES = 240;
const UNITS: Readonly<Record<string, string>> = { m: 'minute', h: 'hour', d: 'day', w: 'week' };
const LINE_NAMES: Record<Line['kind'], string> = {
  ...PURPOSES,
  entry: 'Entry price',
  trailing_stop: 'Trailing stop, worked out from the candles',
};

/** `bot` is left out once it has left the settings, and any account's candles will then do. */
function useCandles(trade: TradeDetail, bot: string | undefined): Polled<CandlesView> {
  const [path, intervalMs] = useMemo((): [string, number] => {
    const { since, until } = spanOf(trade, Date.now());
    const weeks = Math.ceil(((until ?? Date.now()) - since) / BAR_MS['1w']) + 2;
    const query = {
      instrument: trade.instrument,
      bot,
      since: String(since),
      until: until?.toString(),
      limit: String(Math.min(MAX_CANDLES, Math.max(weeks, Math.round(innerWidth / CANDLE_WIDTH_PX)))),
    };
    const isFinished = until !== null && until < Date.now();
    return [withQuery('candles', query), isFinished ? FINISHED_INTERVAL_MS : FORMING_INTERVAL_MS];
  }, [trade.instrument, trade.openedAt, trade.closedAt, bot]);
  return usePolled<CandlesView>(path, intervalMs);
}

/** Null where there are candles. */
function whyNoCandles(trade: TradeDetail, { value, failure }: Polled<CandlesView>): string | null {
  const instead = 'The chart shows the trade’s own prices.';
  if (!value) return failure && `The candles could not be loaded. ${sentence(failure.message)} ${instead}`;
  if (value.marketData === 'builtin') {
    return `This account runs on builtin prices, which have no candles. ${instead} For OKX’s prices and candles, set marketData: okx.`;
  }
  return isCovered(trade, value.candles) ? null : `OKX has no candles from that time. ${instead}`;
}

function Readout({ bar, candle }: { bar: Bar; candle: Picture['candles'][number] | undefined }): JSX.Element {
  if (!candle) {
    return (
      <p class="chart-readout">
        {bar.slice(0, -1)}-{UNITS[bar.slice(-1)]} candles from OKX. Point at one, or touch and hold it, for its prices.
      </p>
    );
  }
  const { at, open, high, low, close } = candle;
  return (
    <p class="chart-readout">
      <Moment at={at} /> · open {price(open)}, high {price(high)}, low {price(low)}, close {price(close)}
    </p>
  );
}

export function TradeChart({ trade, bot }: { trade: TradeDetail; bot: string | undefined }): JSX.Element {
  const polled = useCandles(trade, bot);
  const [place, setPlace] = useState<number | null>(null);
  const { value, failure } = polled;
  const picture = useMemo(() => pictureOf(trade, value?.candles ?? []), [trade, value]);
  const excuse = whyNoCandles(trade, polled);
  const kinds = [...new Set(picture.lines.map(({ kind }) => kind))];
  return (
    <section class="card stack trade-chart" aria-label="Chart">
      {excuse && <p class={failure ? 'stale' : 'note'}>{excuse}</p>}
      {!excuse && value?.bar && (
        <Readout bar={value.bar} candle={place === null ? undefined : picture.candles[place]} />
      )}
      {value && failure && <p class="stale">The candles are not up to date. {sentence(failure.message)}</p>}
      {value || failure ? (
        <ChartFrame
          // A zoom into candles means nothing to a chart without them, or with others.
          key={`${value?.bar} ${picture.times[0]}`}
          label={`Chart of ${trade.instrument} with this trade’s entries, exits and stops, which are listed below`}
          content={picture}
          load={async () => (await import('./draw-trade.js')).drawTrade}
          onPoint={setPlace}
        />
      ) : (
        <p class="chart-frame quiet" role="status">
          Loading the candles…
        </p>
      )}
      <ul class="chart-key">
        <li>▲ Bought</li>
        <li>▼ Sold</li>
        {kinds.map((kind) => (
          <li key={kind} data-line={kind}>
            {LINE_NAMES[kind]}
          </li>
        ))}
      </ul>
      <ChartCredit />
    </section>
  );
}
