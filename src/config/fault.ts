import { MAX_LISTED_FAULTS } from './limits.js';

export type Path = readonly (string | number)[];

/** One thing wrong with the settings. `message` follows the key's name, and never holds a secret. */
export interface Fault {
  path: Path;
  message: string;
}

const MAX_SHOWN_KEY_LENGTH = 64;

export function isWithin(path: Path, outer: Path): boolean {
  return outer.every((step, index) => String(step) === String(path[index]));
}

/** Whether there are more than can be listed, so that looking further would only cost time. */
export function isOverflowing(faults: readonly Fault[]): boolean {
  return faults.length > MAX_LISTED_FAULTS;
}

/**
 * `known` and the candidates that follow, until they overflow. Leaves out what would only repeat, or follow from, a
 * known fault at or around the same key.
 */
export function withFaults(known: readonly Fault[], candidates: Iterable<Fault>): Fault[] {
  const faults = [...known];
  if (isOverflowing(faults)) return faults;
  const lines = new Set<string>();
  for (const fault of candidates) {
    if (known.some(({ path }) => isWithin(path, fault.path) || isWithin(fault.path, path))) continue;
    const line = describeFault(fault);
    if (!lines.has(line)) faults.push(fault);
    lines.add(line);
    if (isOverflowing(faults)) break;
  }
  return faults;
}

export function* under(outer: Path, faults: Iterable<Fault>): Generator<Fault> {
  for (const { path, message } of faults) yield { path: [...outer, ...path], message };
}

export function describeFault({ path, message }: Fault): string {
  const steps = path.map((step, index) => {
    if (typeof step === 'number') return `[${step}]`;
    const name = step.length > MAX_SHOWN_KEY_LENGTH ? `${step.slice(0, MAX_SHOWN_KEY_LENGTH)}…` : step;
    return index ? `.${name}` : name;
  });
  const key = steps.join('');
  return (key ? `${key}: ${message}` : message).replace(/\p{C}/gu, '?');
}
