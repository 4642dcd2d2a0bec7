import type { JSX } from 'preact';
import type { OtherPosition } from '../../domain/bridge.js';
import { quantity } from '../../domain/figures.js';
import { Notice } from '../parts/notice.js';

interface Props {
  bot: string;
  positions: readonly OtherPosition[];
}

/** Without it, a bot that shows as flat could be taken for an account that holds nothing. */
export function OtherPositions({ bot, positions }: Props): JSX.Element | null {
  if (positions.length === 0) return null;
  const them = positions.length > 1 ? 'them' : 'it';
  return (
    <Notice tone="warn" title={`Open on OKX, but not ${bot}'s`}>
      {positions.map(({ instrument, side, size, sizeUnit, marginMode }) => (
        <p>
          {instrument}: {side} {quantity(size, sizeUnit)}, in {marginMode} margin
        </p>
      ))}
      <p>
        Flatten leaves {them} open, and the bot's stops do not protect {them}.
      </p>
    </Notice>
  );
}
