import { instrumentsSpelled } from '../domain/ticker.js';
import type { Fault, Path } from './fault.js';
import { type Schema, schemaOfKey, settingsSchema } from './schema.js';
import { isSection, type Section, type Tree } from './tree.js';

/** A copy with each fixed word, such as `live` or `pnl`, in the schema's letter case. */
function withUsualWords(tree: Tree, schema: Schema | undefined): Tree {
  if (tree === null || schema === undefined) return tree;
  if (Array.isArray(tree)) return tree.map((item) => withUsualWords(item, schema.items));
  if (typeof tree === 'string') {
    return (schema.enum ?? schema.examples)?.includes(tree.toLowerCase()) ? tree.toLowerCase() : tree;
  }
  return Object.fromEntries(
    Object.entries(tree).map(([key, value]) => [key, withUsualWords(value, schemaOfKey(schema, key))]),
  );
}

function sectionsIn(tree: Tree | undefined): [string, Section][] {
  return Object.entries(isSection(tree) ? tree : {}).filter((entry): entry is [string, Section] => isSection(entry[1]));
}

/** Puts OKX's ids in place of the bot's tickers. What is no instrument at all is left for the schema to refuse. */
function respellInstruments(bot: Section, botPath: Path, faults: Fault[]): void {
  function idOf(written: Tree, path: Path, isTraded: (id: string) => boolean): Tree {
    const spelled = typeof written === 'string' ? instrumentsSpelled(written) : [];
    const traded = spelled.filter(isTraded);
    const [id = written, other] = traded.length > 0 ? traded : spelled;
    if (other === undefined) return id;
    const message = `could be the spot pair or the perpetual; write ${id} for spot, or ${other} for the perpetual`;
    faults.push({ path: [...botPath, ...path], message });
    return written;
  }

  if (Array.isArray(bot.instruments)) {
    bot.instruments = bot.instruments.map((each, index) => idOf(each, ['instruments', index], () => true));
  }
  const listed = new Set([bot.instruments].flat());
  const isTraded = (id: string): boolean =>
    bot.instruments === 'all-usdt-swaps' ? id.endsWith('-USDT-SWAP') : listed.has(id);
  for (const [ticker, alias] of sectionsIn(bot.aliases)) {
    if (alias.instrument) alias.instrument = idOf(alias.instrument, ['aliases', ticker, 'instrument'], isTraded);
  }
}

/** The settings in the one spelling that the schema and the rules know. */
export function respell(written: Tree): { tree: Tree; faults: Fault[] } {
  const tree = withUsualWords(written, settingsSchema());
  const faults: Fault[] = [];
  for (const [name, bot] of sectionsIn(isSection(tree) ? tree.bots : null)) {
    respellInstruments(bot, ['bots', name], faults);
  }
  return { tree, faults };
}
