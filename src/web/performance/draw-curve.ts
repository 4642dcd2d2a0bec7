import { BaselineSeries } from 'lightweight-charts';
import type { Performance } from '../../domain/performance.js';
import { axisLabels } from '../chart/axis-labels.js';
import { type Chart, createCanvas, figureFormat, timeAt } from '../chart/create-chart.js';

const MAX_DOTS = 12;
/** Of the largest amount, which is enough to tell the marks on the axis apart. */
const DIGITS = 4;

/** One step for each trade, from the zero before the first, so that trades a second or a year apart show alike. */
export function drawCurve(
  element: HTMLElement,
  curve: Performance['curve'],
  onPoint: (index: number | null) => void,
): Chart {
  const values = [0, ...curve.map(({ profit }) => Number(profit))];
  const { chart, colour } = createCanvas(element, {
    labels: axisLabels([null, ...curve.map(({ at }) => Date.parse(at))], 'uneven', Date.now()),
    canZoom: false,
    onPoint: (place) => onPoint(place ? place - 1 : null),
  });
  const largest = Math.max(...values.map(Math.abs)) || 1;
  const series = chart.addSeries(BaselineSeries, {
    baseValue: { type: 'price', price: 0 },
    topLineColor: colour('--good'),
    topFillColor1: colour('--good-wash'),
    topFillColor2: colour('--good-wash'),
    bottomLineColor: colour('--bad'),
    bottomFillColor1: colour('--bad-wash'),
    bottomFillColor2: colour('--bad-wash'),
    lineWidth: 2,
    pointMarkersVisible: curve.length <= MAX_DOTS,
    pointMarkersRadius: 3,
    priceLineVisible: false,
    lastValueVisible: false,
    priceFormat: figureFormat(Math.max(0, DIGITS - 1 - Math.floor(Math.log10(largest)))),
  });
  series.setData(values.map((value, place) => ({ time: timeAt(place), value })));
  return chart;
}
