import {
  type AutoscaleInfo,
  CandlestickSeries,
  createSeriesMarkers,
  LineSeries,
  LineStyle,
  LineType,
  type PriceFormatCustom,
  type SeriesMarker,
  type Time,
} from 'lightweight-charts';
import { decimal } from '../../domain/decimal.js';
import { axisLabels } from '../chart/axis-labels.js';
import { type Canvas, type Chart, createCanvas, figureFormat, placesOf, timeAt } from '../chart/create-chart.js';
import type { Line, Picture } from './picture.js';

/** More names than this would cover each other, and the list below the chart has them all. */
const MAX_NAMED_MARKS = 6;
/** Without candles to show the instrument's tick, an average's tail is cut to this. */
const PLAIN_DIGITS = 6;
const ROOM_FOR_NAME = 1.16;
const NO_EXTRAS = { priceLineVisible: false, lastValueVisible: false, crosshairMarkerVisible: false } as const;

const LINES: Record<Line['kind'], { colour: string; style: LineStyle }> = {
  entry: { colour: '--accent', style: LineStyle.Dotted },
  stop_loss: { colour: '--bad', style: LineStyle.Solid },
  take_profit: { colour: '--good', style: LineStyle.Dashed },
  trailing_stop: { colour: '--warn', style: LineStyle.Solid },
};

function formatOf({ candles, marks, lines }: Picture): PriceFormatCustom {
  const own = [...marks, ...lines.flatMap(({ points }) => points)];
  const prices =
    candles.length > 0
      ? candles.flatMap(({ high, low }) => [high, low])
      : own.map(({ price }) => decimal(price).toSignificantDigits(PLAIN_DIGITS).toFixed());
  const labelled = lines.filter(({ isLabelled }) => isLabelled).map(({ points }) => Number(points[0]?.price));
  return figureFormat(Math.max(0, ...prices.map(placesOf)), labelled);
}

function drawCandles({ chart, colour }: Canvas, { candles }: Picture, priceFormat: PriceFormatCustom): void {
  const [up, down] = [colour('--candle-up'), colour('--candle-down')];
  const colours = { upColor: up, wickUpColor: up, downColor: down, wickDownColor: down, borderVisible: false };
  chart.addSeries(CandlestickSeries, { ...NO_EXTRAS, ...colours, priceFormat }).setData(
    candles.map(({ open, high, low, close }, place) => ({
      time: timeAt(place),
      open: Number(open),
      high: Number(high),
      low: Number(low),
      close: Number(close),
    })),
  );
}

function drawLine({ chart, colour }: Canvas, { kind, points, isLabelled }: Line, priceFormat: PriceFormatCustom): void {
  const series = chart.addSeries(LineSeries, {
    ...NO_EXTRAS,
    color: colour(LINES[kind].colour),
    lineStyle: LINES[kind].style,
    lineType: LineType.WithSteps,
    lineWidth: 2,
    lastValueVisible: isLabelled,
    priceFormat,
  });
  series.setData(points.map(({ place, price }) => ({ time: timeAt(place), value: Number(price) })));
}

/** Each arrow's tip is at its fill's price. With no candles, a line joins the fills. */
function drawMarks(
  { chart, colour }: Canvas,
  { times, candles, marks }: Picture,
  priceFormat: PriceFormatCustom,
): void {
  const prices = marks.map(({ price }) => Number(price));
  const priceRange = { minValue: Math.min(...prices), maxValue: Math.max(...prices) };
  const series = chart.addSeries(LineSeries, {
    ...NO_EXTRAS,
    color: colour('--edge'),
    lineWidth: 1,
    lineVisible: candles.length === 0,
    priceFormat,
    // A place holds one point, while several fills can share it.
    autoscaleInfoProvider: (usual: () => AutoscaleInfo | null): AutoscaleInfo | null => {
      const info = usual();
      return info?.priceRange ? { ...info, priceRange } : info;
    },
  });
  const byPlace = new Map(marks.map(({ place, price }) => [place, { value: Number(price) }]));
  series.setData(times.map((_, place) => ({ time: timeAt(place), ...byPlace.get(place) })));
  const markers = marks.map(
    ({ place, price, side, isEntry, name }): SeriesMarker<Time> => ({
      time: timeAt(place),
      price: Number(price),
      position: side === 'buy' ? 'atPriceBottom' : 'atPriceTop',
      shape: side === 'buy' ? 'arrowUp' : 'arrowDown',
      color: colour(isEntry ? '--accent' : '--text'),
      text: marks.length <= MAX_NAMED_MARKS ? name : '',
      size: 1.4,
    }),
  );
  createSeriesMarkers(series, markers, { zOrder: 'top' });
}

/** The library ends a chart at its last point, which would cut off the name of a mark there. So unseen ones follow. */
function drawRoom({ chart }: Canvas, { times, marks }: Picture, priceFormat: PriceFormatCustom): void {
  const last = marks.at(-1);
  const length = Math.max(times.length, Math.ceil(((last?.place ?? 0) + 1) * ROOM_FOR_NAME));
  const unseen = { lineVisible: false, autoscaleInfoProvider: (): null => null };
  chart
    .addSeries(LineSeries, { ...NO_EXTRAS, ...unseen, priceFormat })
    .setData(Array.from({ length }, (_, place) => ({ time: timeAt(place), value: Number(last?.price ?? 0) })));
}

export function drawTrade(element: HTMLElement, picture: Picture, onPoint: (place: number | null) => void): Chart {
  const labels = axisLabels(picture.times, 'even', Date.now());
  const canvas = createCanvas(element, { labels, canZoom: picture.candles.length > 0, onPoint });
  const priceFormat = formatOf(picture);
  if (picture.candles.length > 0) drawCandles(canvas, picture, priceFormat);
  for (const line of picture.lines) drawLine(canvas, line, priceFormat);
  drawMarks(canvas, picture, priceFormat);
  drawRoom(canvas, picture, priceFormat);
  return canvas.chart;
}
