import { type Alias, isAlias, isMap, isScalar, isSeq, type Node, type Scalar, type YAMLMap } from 'yaml';
import { MAX_BYTES, MAX_DEPTH, MAX_NODES, MAX_SIZE_TEXT } from './limits.js';

/** The settings as written. Every value is still its own text, so no secret or amount has been through a float. */
export type Tree = string | null | Tree[] | Section;
export type Section = { [key: string]: Tree };

/** Hears what to change at an offset of the source. */
export type Report = (offset: number, advice: string) => void;

export const QUOTE_IT = 'put a value that starts with a symbol, or holds ": ", in single quotes';
export const TOO_DEEP: string = `lists and maps are nested over ${MAX_DEPTH} deep here, and no setting is; look for a [ or { too many`;
const ALIASES_MULTIPLY = `with its aliases (*name) written out, the file is too large, at over ${MAX_SIZE_TEXT} or ${MAX_NODES} values; use fewer aliases`;
/** What follows a key or a value where it is written out, such as ", ". */
const SEPARATOR_BYTES = 2;

/** What a part of the file would come to with its aliases written out. */
interface Extent {
  bytes: number;
  nodes: number;
}

interface Anchor extends Extent {
  /** Undefined until the anchored value has been read to its end. */
  tree?: Tree;
  height: number;
}

interface Walk {
  anchors: Map<string, Anchor>;
  total: Extent;
  /** The deepest level reached in the value that is being read. */
  deepest: number;
  isTooLarge: boolean;
  report(node: Node, advice: string): void;
}

export function isSection(tree: Tree | undefined): tree is Section {
  return typeof tree === 'object' && tree !== null && !Array.isArray(tree);
}

/**
 * The library's own conversion searches the whole document for each alias and each key, and does not count what an
 * alias to an empty list multiplies to. This takes one pass, in which an alias shares its anchor's value.
 */
export function treeOf(root: Node | null, report: Report): Tree {
  return read(root, 0, {
    anchors: new Map(),
    total: { bytes: 0, nodes: 0 },
    deepest: 0,
    isTooLarge: false,
    report: (node, advice) => report(node.range?.[0] ?? 0, advice),
  });
}

function read(node: Node | null, depth: number, walk: Walk): Tree {
  if (node === null || walk.isTooLarge) return null;
  if (isAlias(node)) return readAlias(node, depth, walk);
  if (!node.anchor) return readValue(node, depth, walk);

  const anchor: Anchor = { bytes: 0, nodes: 0, height: 0 };
  walk.anchors.set(node.anchor, anchor);
  const before = { ...walk.total, deepest: walk.deepest };
  walk.deepest = depth;
  anchor.tree = readValue(node, depth, walk);
  anchor.bytes = walk.total.bytes - before.bytes;
  anchor.nodes = walk.total.nodes - before.nodes;
  anchor.height = walk.deepest - depth;
  walk.deepest = Math.max(walk.deepest, before.deepest);
  return anchor.tree;
}

function readAlias(alias: Alias, depth: number, walk: Walk): Tree {
  const anchor = walk.anchors.get(alias.source);
  if (anchor?.tree === undefined) {
    walk.report(alias, anchor ? 'this alias is inside its own anchor; write the value out' : QUOTE_IT);
    return null;
  }
  walk.total.bytes += anchor.bytes;
  walk.total.nodes += anchor.nodes;
  walk.deepest = Math.max(walk.deepest, depth + anchor.height);
  const isTooDeep = depth + anchor.height > MAX_DEPTH;
  if (!isTooDeep && walk.total.bytes <= MAX_BYTES && walk.total.nodes <= MAX_NODES) return anchor.tree;
  walk.report(alias, isTooDeep ? TOO_DEEP : ALIASES_MULTIPLY);
  walk.isTooLarge = true;
  return null;
}

function readValue(node: Exclude<Node, Alias>, depth: number, walk: Walk): Tree {
  walk.total.bytes += SEPARATOR_BYTES;
  walk.total.nodes++;
  walk.deepest = Math.max(walk.deepest, depth);
  if (isSeq(node)) return node.items.map((item) => read(item as Node | null, depth + 1, walk));
  if (isMap(node)) return readMap(node as YAMLMap<Node | null, Node | null>, depth, walk);
  if (node.tag) walk.report(node, QUOTE_IT);
  const text = isMergeKey(node) ? '<<' : (node.value as string | null);
  walk.total.bytes += text?.length ?? 0;
  return text;
}

function isMergeKey(node: Scalar): boolean {
  return typeof node.value === 'symbol';
}

function readMap(map: YAMLMap<Node | null, Node | null>, depth: number, walk: Walk): Section {
  const entries = new Map<string, Tree>();
  const ownKeys = new Set<string>();
  for (const { key, value } of map.items) {
    if (!isScalar(key)) {
      walk.report(map, QUOTE_IT);
      continue;
    }
    // What looks like a key here is usually the tail of a value, so it is not shown.
    if (map.flow && value === null) {
      walk.report(
        key,
        'inside { }, write a space after each colon, numbers without commas, and other commas in quotes',
      );
    }
    const name = String(read(key, depth + 1, walk) ?? '');
    // What is merged stays on this level, however long the chain of merges.
    const tree = read(value, isMergeKey(key) ? depth - Number(isSeq(value)) : depth + 1, walk);
    if (walk.isTooLarge) break;
    if (isMergeKey(key)) {
      if (!merge(entries, tree)) walk.report(key, 'a << merges something that is not a map; write the values out');
      continue;
    }
    if (ownKeys.has(name)) walk.report(key, 'this key is written twice; keep one');
    ownKeys.add(name);
    entries.set(name, tree);
  }
  return Object.fromEntries(entries);
}

/** A key that is there already stays. */
function merge(entries: Map<string, Tree>, sources: Tree): boolean {
  for (const source of Array.isArray(sources) ? sources : [sources]) {
    if (!isSection(source)) return false;
    for (const [name, tree] of Object.entries(source)) if (!entries.has(name)) entries.set(name, tree);
  }
  return true;
}
