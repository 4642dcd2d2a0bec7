/**
 * A request's path and query, or null where its target is no address. HTTP allows a whole URL there, and Express gives
 * anything but a plain path to a parser that throws on some and warns of others.
 */
export function pathAndQueryOf(target: string): string | null {
  const [plain = ''] = target.split('#', 1);
  if (plain.startsWith('/')) return plain;
  if (!/^https?:\/\//i.test(plain) || !URL.canParse(plain)) return null;
  const { pathname, search } = new URL(plain);
  return pathname + search;
}
