import type { Clock } from '../domain/clock.js';

/** Sends one message, never rejects, and gives how long the service asks to be left alone. */
type Send = () => Promise<number>;

/** Keeps all who write to one chat within its rate limit together. Each waits for one turn at a time. */
export interface Turns {
  /** Calls `send` after those that asked earlier, and at once if the chat is free. The result gives the turn up. */
  take(send: Send): () => void;
  /** Whether the service's own demand for a pause still holds, which not even a last message may override. */
  isAskedToWait(): boolean;
}

export function createTurns(clock: Clock, spacingMs: number): Turns {
  let waiting: Send[] = [];
  let spacedMs = Number.NEGATIVE_INFINITY;
  let allowedMs = Number.NEGATIVE_INFINITY;
  let isSending = false;
  let cancelTimer = (): void => {};

  function advance(): void {
    cancelTimer();
    const [send] = waiting;
    if (isSending || !send) return;
    const delayMs = Math.max(spacedMs, allowedMs) - clock.elapsedMs();
    if (delayMs > 0) {
      cancelTimer = clock.after(Math.ceil(delayMs), advance);
      return;
    }
    waiting.shift();
    isSending = true;
    void send().then((waitMs): void => {
      spacedMs = clock.elapsedMs() + spacingMs;
      allowedMs = clock.elapsedMs() + waitMs;
      isSending = false;
      advance();
    });
  }

  return {
    take(send: Send): () => void {
      waiting.push(send);
      advance();
      return (): void => {
        waiting = waiting.filter((each) => each !== send);
        advance();
      };
    },
    isAskedToWait: (): boolean => clock.elapsedMs() < allowedMs,
  };
}
