import {
  ColorType,
  createChartEx,
  defaultHorzScaleBehavior,
  type IChartApiBase,
  type IHorzScaleBehavior,
  type PriceFormatCustom,
  type Time,
  TrackingModeExitMode,
  type UTCTimestamp,
} from 'lightweight-charts';
import type { DecimalText } from '../../domain/decimal.js';
import type { AxisLabel } from './axis-labels.js';

// Drawing is the only place where an amount becomes a float. What a page says in text is from the exact ones.

const MOST_PLACES = 14;

export type Chart = IChartApiBase<Time>;

export interface Canvas {
  chart: Chart;
  /** A colour of the present theme, by the name of its variable. */
  colour(name: string): string;
}

export interface CanvasOptions {
  /** One for each place along the time axis. */
  labels: readonly AxisLabel[];
  canZoom: boolean;
  /** Hears the place under the pointer, and null once it has left. */
  onPoint(place: number | null): void;
}

/** The library takes only times that differ and are in UTC, so it is given each point's place in their stead. */
export function timeAt(place: number): UTCTimestamp {
  return place as UTCTimestamp;
}

function scaleOf(labels: readonly AxisLabel[]): IHorzScaleBehavior<Time> {
  const scale = new (defaultHorzScaleBehavior())();
  scale.formatTickmark = ({ originalTime }): string => labels[Number(originalTime)]?.text ?? '';
  scale.fillWeightsForPoints = (points): void => {
    for (const point of points) {
      point.timeWeight = (labels[Number(point.originalTime)]?.weight ?? 0) as typeof point.timeWeight;
    }
  };
  return scale;
}

export function placesOf(amount: DecimalText): number {
  return amount.split('.')[1]?.length ?? 0;
}

/**
 * Marks on the axis share the fewest places that tell them all, and any other figure gets `places`. A mark is left
 * blank where the label of one of `labelled` would half cover it.
 */
export function figureFormat(places: number, labelled: readonly number[] = []): PriceFormatCustom {
  const most = Math.min(places, MOST_PLACES);
  const fixed = (value: number, digits: number): string => {
    const text = value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
    return /[1-9]/.test(text) ? text.replace('-', '−') : text.replace('-', '');
  };
  const needed = (value: number): number => placesOf(value.toFixed(most).replace(/(\.\d*?)0+$/, '$1'));
  return {
    type: 'custom',
    minMove: 10 ** -most,
    base: 10 ** most,
    formatter: (value: number): string => fixed(value, most),
    tickmarksFormatter(values: number[]): string[] {
      const digits = Math.max(0, ...values.map(needed));
      const gap = Math.abs((values[1] ?? 0) - (values[0] ?? 0));
      const isCovered = (value: number): boolean => labelled.some((other) => Math.abs(other - value) < gap / 2);
      return values.map((value) => (isCovered(value) ? '' : fixed(value, digits)));
    },
  };
}

export function createCanvas(element: HTMLElement, { labels, canZoom, onPoint }: CanvasOptions): Canvas {
  const style = getComputedStyle(element);
  const colour = (name: string): string => style.getPropertyValue(name).trim();
  const chart = createChartEx<Time, IHorzScaleBehavior<Time>>(element, scaleOf(labels), {
    autoSize: true,
    layout: {
      background: { type: ColorType.Solid, color: colour('--card') },
      textColor: colour('--quiet'),
      fontFamily: style.fontFamily,
      // The logo is inline markup and style, which the content security policy forbids. `ChartCredit` has its link.
      attributionLogo: false,
    },
    grid: { vertLines: { visible: false }, horzLines: { color: colour('--line') } },
    crosshair: {
      vertLine: { color: colour('--edge'), labelVisible: false },
      horzLine: { visible: false, labelVisible: false },
    },
    rightPriceScale: { borderVisible: false, entireTextOnly: true, scaleMargins: { top: 0.1, bottom: 0.1 } },
    timeScale: {
      borderColor: colour('--line'),
      fixLeftEdge: true,
      fixRightEdge: true,
      lockVisibleTimeRangeOnResize: true,
      allowBoldLabels: false,
      minBarSpacing: 0.1,
      tickMarkMaxCharacterLength: Math.max(6, ...labels.map(({ text }) => text.length - 1)),
    },
    // The wheel and a finger that moves up or down are left to scroll the page.
    handleScroll: canZoom && { mouseWheel: false, vertTouchDrag: false },
    handleScale: canZoom && { mouseWheel: false, axisPressedMouseMove: { time: true, price: false } },
    trackingMode: { exitMode: TrackingModeExitMode.OnTouchEnd },
  });
  chart.subscribeCrosshairMove(({ time }) => onPoint(time === undefined ? null : Number(time)));
  return { chart, colour };
}
