import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Performance } from '../../domain/performance.js';
import { ChartFrame } from '../chart/chart-frame.js';
import { Moment } from '../parts/moment.js';
import { Profit } from '../parts/profit.js';

export function ProfitChart({ curve, currency }: Pick<Performance, 'curve' | 'currency'>): JSX.Element {
  const [index, setIndex] = useState<number | null>(null);
  const point = curve.at(index ?? -1);
  return (
    <div>
      {point && (
        <p class="chart-readout">
          As of <Moment at={point.at} />: <Profit amount={point.profit} currency={currency} />
        </p>
      )}
      <ChartFrame
        label={`Chart of the closed-trade profit in ${currency}, trade by trade`}
        content={curve}
        load={async () => (await import('./draw-curve.js')).drawCurve}
        onPoint={setIndex}
      />
    </div>
  );
}
