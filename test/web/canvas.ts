import type { Page } from 'playwright-core';

/** A canvas is painted over its whole background each time, which is when it forgets its texts. */
const SPY = `{
  const texts = new WeakMap();
  const { fillText, fillRect, clearRect } = CanvasRenderingContext2D.prototype;
  const forgetting = (paint) => function (x, y, width, height) {
    if (width >= this.canvas.width && height >= this.canvas.height) texts.delete(this.canvas);
    paint.call(this, x, y, width, height);
  };
  Object.assign(CanvasRenderingContext2D.prototype, {
    fillRect: forgetting(fillRect),
    clearRect: forgetting(clearRect),
    fillText(text, x, y) {
      if (text) texts.set(this.canvas, [...(texts.get(this.canvas) ?? []), { text, x }]);
      fillText.call(this, text, x, y);
    },
  });
  window.textsIn = (selector) =>
    [...document.querySelectorAll(selector + ' canvas')]
      .flatMap((canvas) => texts.get(canvas) ?? [])
      .sort((one, other) => one.x - other.x)
      .map(({ text }) => text);
}`;

/** Reads what a chart has painted, from left to right. Call it before the page loads. */
export async function watchCharts(page: Page) {
  await page.addInitScript(SPY);
  const textsIn = (cell: string) => () => page.evaluate<string[]>(`textsIn('.chart-frame ${cell}')`);
  return {
    marks: textsIn('tr:first-child td:nth-child(2)'),
    priceAxis: textsIn('tr:first-child td:last-child'),
    timeAxis: textsIn('tr:last-child'),
  };
}
