import { useEffect, useState } from 'preact/hooks';

const TICK_MS = 1000;

/** The time, drawn again each second, so that figures are seen to age even while no answer comes. */
export function useNow(): number {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const tick = (): void => setTicks((last) => last + 1);
    const timer = window.setInterval(tick, TICK_MS);
    document.addEventListener('visibilitychange', tick);
    return (): void => {
      window.clearInterval(timer);
      document.removeEventListener('visibilitychange', tick);
    };
  }, []);
  return Date.now();
}
