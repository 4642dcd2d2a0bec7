/** In Unix milliseconds, from `since` up to but not including `until`. */
export interface Period {
  since?: number;
  until?: number;
}

export function isWithin({ since, until }: Period, at: number): boolean {
  return (since === undefined || at >= since) && (until === undefined || at < until);
}
