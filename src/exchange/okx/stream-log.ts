import type { Log } from '../../domain/log.js';

/** After this many short-lived connections in a row, a new one is not logged as back until it has lasted. */
const MAX_SHORT_LIVES = 3;

export interface StreamLog {
  noteDown(cause: string, wasUp: boolean): void;
  noteUp(): void;
  /** The connection has lasted. */
  noteSteady(): void;
}

/** One line when a stream goes and one when it is back, however many attempts lie between. */
export function createStreamLog(name: string, log: Log): StreamLog {
  let isReportedDown = false;
  let shortLives = 0;

  function noteUp(): void {
    if (!isReportedDown || shortLives >= MAX_SHORT_LIVES) return;
    isReportedDown = false;
    log.info(`${name} is back.`);
  }

  return {
    noteDown(cause: string, wasUp: boolean): void {
      if (wasUp) shortLives += 1;
      if (isReportedDown) return;
      isReportedDown = true;
      const what = wasUp ? 'was lost' : 'could not be opened';
      log.warn(`${name} ${what}: ${cause}. The bridge keeps trying, and meanwhile reads over REST, which is slower.`);
    },
    noteUp,
    noteSteady(): void {
      shortLives = 0;
      noteUp();
    },
  };
}
