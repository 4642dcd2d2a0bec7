import { useEffect, useState } from 'preact/hooks';

/** Whether `subject` has stayed the same for that long. Never true of null. */
export function useElapsed(subject: string | null, ms: number): boolean {
  const [settled, setSettled] = useState<string | null>(null);
  useEffect(() => {
    setSettled(null);
    const timer = window.setTimeout(() => setSettled(subject), ms);
    return (): void => window.clearTimeout(timer);
  }, [subject, ms]);
  return subject !== null && settled === subject;
}
