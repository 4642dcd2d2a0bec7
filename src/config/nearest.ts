/** No name is longer, and comparing two takes the product of their lengths. */
const MAX_LENGTH = 64;

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let down = 0; down < from.length; down++) {
    const next = [down + 1];
    for (let across = 0; across < to.length; across++) {
      const replaced = (row[across] ?? 0) + (from[down] === to[across] ? 0 : 1);
      next.push(Math.min(replaced, (row[across + 1] ?? 0) + 1, (next[across] ?? 0) + 1));
    }
    row = next;
  }
  return row[to.length] ?? 0;
}

function letters(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]/g, '');
}

/** The name that `written` is most likely a slip for, if any is close. */
export function nearest(written: string, names: readonly string[]): string | null {
  if (written.length > MAX_LENGTH) return null;
  const wanted = letters(written);
  const [closest] = names
    .filter((name) => name.length <= MAX_LENGTH)
    .map((name) => ({ name, distance: editDistance(wanted, letters(name)) }))
    .sort((first, second) => first.distance - second.distance);
  if (closest && closest.distance <= Math.max(2, wanted.length / 4)) return closest.name;
  if (wanted.length < 3) return null;
  return names.find((name) => letters(name).includes(wanted) || wanted.includes(letters(name))) ?? null;
}
