import { IANAZone } from 'luxon';
import { nearest } from './nearest.js';

/** Abbreviations that Node takes for one place and people also use for another: what each is read as, then the other. */
const AMBIGUOUS: ReadonlyMap<string, readonly [readAs: string, other: string]> = new Map([
  ['IST', ['Asia/Kolkata', 'Europe/Dublin or Asia/Jerusalem']],
  ['CST', ['America/Chicago', 'Asia/Shanghai']],
  ['AST', ['America/Anchorage', 'America/Halifax or Asia/Riyadh']],
  ['NST', ['Pacific/Auckland', 'America/St_Johns']],
  ['SST', ['Pacific/Guadalcanal', 'Asia/Singapore']],
  ['ART', ['Africa/Cairo', 'America/Buenos_Aires']],
  ['ECT', ['Europe/Paris', 'America/Guayaquil']],
  ['EST', ['America/Panama', 'America/New_York, which has summer time']],
  ['MST', ['America/Phoenix', 'America/Denver, which has summer time']],
]);

export function zoneFault(zone: string): string | null {
  if (zone.toUpperCase() === 'BST') {
    return 'BST would be read as the time in Bangladesh; write Europe/London for British time, or Asia/Dhaka';
  }
  if (IANAZone.create(zone).isValid) return null;
  const meant = nearest(zone, Intl.supportedValuesOf('timeZone'));
  return `is not a known time zone; ${meant ? `did you mean ${meant}?` : 'write one such as America/New_York or UTC'}`;
}

export function zoneWarning(zone: string): string | null {
  const name = zone.toUpperCase();
  const [readAs, other] = AMBIGUOUS.get(name) ?? [];
  return readAs ? `${name} is read as ${readAs}; write that, or the zone that you mean, such as ${other}` : null;
}
