import type { Locator } from 'playwright-core';

/** Where it is in the viewport. */
export async function boxOf(place: Locator) {
  const box = await place.boundingBox();
  if (!box) throw new Error(`${place} is not drawn`);
  return box;
}
