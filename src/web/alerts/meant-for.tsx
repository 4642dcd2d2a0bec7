import type { JSX } from 'preact';

/** Whom a refused alert was for, as far as its text showed. */
export function MeantFor({ bots, instrument }: { bots: readonly string[]; instrument: string | null }): JSX.Element {
  if (!instrument && bots.length === 0) return <span class="line quiet">Unknown bot and instrument</span>;
  return (
    <span class="line">
      {instrument ? <strong>{instrument}</strong> : <span class="quiet">Unknown instrument ·</span>}{' '}
      <span class="quiet">{bots.join(', ') || 'unknown bot'}</span>
    </span>
  );
}
