import type { JSX } from 'preact';
import type { CancelReport, FlattenReport, PauseReport, PotReport } from '../../../domain/bridge.js';
import { sentence } from '../../format/wording.js';
import { Notice } from '../../parts/notice.js';
import type { Command } from '../command.js';
import { CancelOutcome } from './cancel-outcome.js';
import { FlattenOutcome } from './flatten-outcome.js';
import { StillFilling } from './preview.js';

/** What the bridge answered, for the dialog to show. Null where the page behind it says it all. */
export function outcomeOf(command: Command, answer: unknown): JSX.Element | null {
  switch (command.action) {
    case 'flatten':
    case 'close': {
      const instrument = command.action === 'close' ? command.instrument : null;
      const { bots } = answer as { bots: FlattenReport[] };
      return (
        <>
          {bots.map((report) => (
            <FlattenOutcome key={report.bot} first={report} instrument={instrument} />
          ))}
        </>
      );
    }
    case 'pause': {
      const { bots } = answer as { bots: PauseReport[] };
      const orders = bots.flatMap(({ restingEntries }) => restingEntries);
      if (orders.length === 0) return null;
      return (
        <>
          <p>Paused: new entries are denied.</p>
          <StillFilling orders={orders} />
        </>
      );
    }
    case 'resume': {
      const notes = (answer as { bots: PauseReport[] }).bots.flatMap(({ note }) => note ?? []);
      if (notes.length === 0) return null;
      return (
        <Notice tone="warn" title="Resumed">
          {notes.map((note) => (
            <p>{sentence(note)}</p>
          ))}
        </Notice>
      );
    }
    case 'cancel':
      return <CancelOutcome {...(answer as CancelReport)} />;
    case 'reset-pot':
      if ((answer as PotReport).done) return null;
      return (
        <Notice tone="warn" title="The pot is not reset yet">
          <p>The request is stored. Pot left changes once the bridge has carried it out.</p>
        </Notice>
      );
  }
}
