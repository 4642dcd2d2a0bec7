import type { JSX } from 'preact';
import type { OtherPosition } from '../../domain/bridge.js';
import { sizeInWords } from '../../domain/size-text.js';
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
      {positions.map((position) => (
        <p>
          {position.instrument}: {position.side} {sizeInWords(position.instrument, position)}, in {position.marginMode}{' '}
          margin
        </p>
      ))}
      <p>
        Close and Flatten leave {them} open, and the bot's stops do not protect {them}.
      </p>
    </Notice>
  );
}
