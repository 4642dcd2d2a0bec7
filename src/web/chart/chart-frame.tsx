import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Chart } from './create-chart.js';
import './chart.css';

interface Props<Content> {
  /** What the picture shows, for those who cannot see it. */
  label: string;
  content: Content;
  /** Imports the drawing code, and the chart library with it, which the other pages do without. */
  load(): Promise<(element: HTMLElement, content: Content, onPoint: (place: number | null) => void) => Chart>;
  onPoint(place: number | null): void;
}

type Range = { from: number; to: number };

/** Draws a chart, and again when its content or the theme changes. */
export function ChartFrame<Content>({ label, content, load, onPoint }: Props<Content>): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const zoom = useRef<Range | null>(null);
  const [hasFailed, setHasFailed] = useState(false);

  useEffect(() => {
    const scheme = matchMedia('(prefers-color-scheme: dark)');
    let erase = (): void => {};
    let isOver = false;

    async function show(): Promise<void> {
      const draw = await load().catch(() => null);
      if (isOver || !holder.current) return;
      setHasFailed(!draw);
      if (!draw) return;
      erase();
      const chart = draw(holder.current, content, onPoint);
      const scale = chart.timeScale();
      if (zoom.current) scale.setVisibleLogicalRange(zoom.current);
      else scale.fitContent();
      erase = (): void => {
        const range = scale.getVisibleLogicalRange();
        zoom.current = range && range.from > 1 ? range : null;
        chart.remove();
      };
    }

    void show();
    scheme.addEventListener('change', show);
    return (): void => {
      isOver = true;
      scheme.removeEventListener('change', show);
      erase();
    };
    // Each poll brings new objects, and drawing again would take the crosshair from under the reader's finger.
  }, [JSON.stringify(content)]);

  if (hasFailed) return <p class="empty">The chart could not be loaded. Reload the page to try again.</p>;
  return <div ref={holder} class="chart-frame" role="img" aria-label={label} />;
}

/** The library's licence asks for its notice and this link. */
export function ChartCredit(): JSX.Element {
  return (
    <p class="chart-credit">
      TradingView Lightweight Charts™. Copyright © 2026{' '}
      <a href="https://www.tradingview.com/" target="_blank" rel="noreferrer">
        TradingView, Inc.
      </a>
    </p>
  );
}
