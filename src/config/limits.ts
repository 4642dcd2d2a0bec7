/** For a settings file or `.env`, and for the settings with their aliases or variables written out. */
export const MAX_BYTES: number = 2 * 1024 * 1024;
export const MAX_SIZE_TEXT = '2 MiB';

/** Keys, values and punctuation marks. Each costs the parser some hundred bytes, however short it is written. */
export const MAX_TOKENS = 500_000;

/** Keys, values, lists and maps, with the aliases written out. */
export const MAX_NODES = 300_000;

/** The deepest setting lies at the seventh level. */
export const MAX_DEPTH = 32;

export const MAX_LISTED_FAULTS = 20;
