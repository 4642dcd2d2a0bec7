import type { JSX } from 'preact';
import type { PositionView, StopView } from '../../domain/bridge.js';
import { money, price, rounded } from '../../domain/figures.js';
import { PURPOSES } from '../../domain/order-words.js';
import { capitalised } from '../../domain/trade-words.js';
import { dayAndMinute } from '../format/day.js';
import { Figure } from '../parts/figure.js';
import { Owner } from '../parts/owner.js';
import { Profit } from '../parts/profit.js';
import { tradeHref } from '../state/route.js';
import type { OnCommand } from './command.js';
import { CommandButton } from './controls.js';
import { inCoins, inContracts, inMoney } from './sizes.js';

const STOP_ORDER: readonly StopView['purpose'][] = ['stop_loss', 'trailing_stop', 'take_profit'];

interface Props {
  position: PositionView;
  /** A flatten or a close of it is pending. */
  isClosing: boolean;
  onCommand: OnCommand;
}

export function PositionCard({ position, isClosing, onCommand }: Props): JSX.Element {
  const { bot, instrument, side, entryPrice, lastPrice, openProfit, liquidationPrice, currency, stops } = position;
  return (
    <article class="card holding" aria-label={`${instrument} of ${bot}`}>
      <header>
        <div>
          <h3>
            {capitalised(side)} {inCoins(position)}
          </h3>
          <Owner {...position} />
        </div>
        <CommandButton command={{ action: 'close', bot, instrument }} onCommand={onCommand} />
      </header>
      <dl class="facts">
        <Figure label="Worth">{inMoney(position) ?? 'No price'}</Figure>
        <Figure label="Open profit">
          {openProfit === null ? 'No price' : <Profit amount={openProfit} currency={currency} />}
        </Figure>
        {position.leverage !== null && (
          <Figure label="Leverage">
            {rounded(position.leverage, 2)}x <span class="unit">{position.marginMode}</span>
          </Figure>
        )}
        <div class="break">
          <dt>Entry price</dt>
          <dd>{price(entryPrice)}</dd>
        </div>
        <Figure label="Last price">{lastPrice === null ? 'No price' : price(lastPrice)}</Figure>
        {position.sizeUnit === 'contracts' && (
          <Figure label="Liquidation">{liquidationPrice === null ? 'Not given' : price(liquidationPrice)}</Figure>
        )}
      </dl>
      <ul class="stops" aria-label="Stops">
        {position.profitAtStop === null && (
          <li class="lacking">
            {stops.some(({ purpose }) => purpose === 'trailing_stop')
              ? 'No stop limits the loss yet.'
              : 'No stop limits the loss.'}
          </li>
        )}
        {stops
          .toSorted((one, other) => STOP_ORDER.indexOf(one.purpose) - STOP_ORDER.indexOf(other.purpose))
          .map((stop) => (
            <li key={`${stop.clientOrderId} ${stop.purpose}`}>
              <span>
                {describeStop(stop)}{' '}
                {stop.distancePercent !== null && <span class="note">{rounded(stop.distancePercent, 1)}% away</span>}
              </span>
              {stop.profit !== null && <Profit amount={stop.profit} currency={currency} />}
            </li>
          ))}
      </ul>
      <p class="note">
        {isClosing && <strong class="lacking">Being closed · </strong>}
        {[inContracts(position), position.margin && `${money(position.margin, currency)} margin`]
          .filter(Boolean)
          .map((fact) => `${fact} · `)}
        Opened {dayAndMinute(position.openedAt)} ·{' '}
        <a class="tap" href={tradeHref(position.id)}>
          Chart
        </a>
      </p>
    </article>
  );
}

function describeStop(stop: StopView): string {
  const name = PURPOSES[stop.purpose];
  if (stop.purpose !== 'trailing_stop') return stop.price === null ? name : `${name} at ${price(stop.price)}`;
  const gap = stop.trailingPercent === null ? '' : ` of ${rounded(stop.trailingPercent, 2)}%`;
  if (stop.triggerPrice !== null) return `${name}${gap}, now at ${price(stop.triggerPrice)}`;
  return stop.price === null ? `${name}${gap}` : `${name}${gap}, starts at ${price(stop.price)}`;
}
