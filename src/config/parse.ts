import { Composer, CST, type ErrorCode, Lexer, LineCounter, Parser } from 'yaml';
import { type Fault, withFaults } from './fault.js';
import { MAX_DEPTH, MAX_TOKENS } from './limits.js';
import { blankCodeFence, FENCE_LINE, withPlainSpaces } from './pasted-text.js';
import { maskReferences } from './references.js';
import { QUOTE_IT, type Report, TOO_DEEP, type Tree, treeOf } from './tree.js';

export interface Parsed {
  /** With each `${NAME}` still masked. Undefined where the text is not YAML. */
  tree: Tree | undefined;
  faults: Fault[];
}

const LINE_UP = `line up the keys of one level, with a space after each colon, and ${QUOTE_IT}`;
const STRAY_FENCE = 'this line is part of a Markdown code fence; remove it, and any text outside the fence';
const TOO_MANY = `the file is too large, with over ${MAX_TOKENS} keys, values and punctuation marks; check that it is the right one`;
/** A space or a line break takes about this share of another token's memory. */
const BLANK_WEIGHT = 0.25;

/** The parser's own messages quote the source, which may be a secret. */
const SYNTAX_ADVICE: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'indent with spaces, not tabs',
  BAD_DQ_ESCAPE: 'a backslash is special in double quotes; put the value in single quotes',
  MISSING_CHAR: 'a closing quote or bracket, a comma or a colon is missing here or just above',
  BAD_INDENT: 'line up the keys of one level, and close every [ and {',
  TAG_RESOLVE_FAILED: QUOTE_IT,
  BAD_SCALAR_START: QUOTE_IT,
};

/** The parser's tokens, or none where the text passes a limit: it would run out of stack or memory before it said so. */
function tokensOf(source: string, lines: LineCounter, report: Report): CST.Token[] | null {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  const tokens: CST.Token[] = [];
  let weight = 0;
  for (const lexeme of new Lexer().lex(source)) {
    for (const token of parser.next(lexeme)) tokens.push(token);
    if (lexeme !== CST.SCALAR) weight += lexeme.trim() === '' ? BLANK_WEIGHT : 1;
    const isTooDeep = parser.stack.length > MAX_DEPTH + 2;
    if (isTooDeep || weight > MAX_TOKENS) {
      report(parser.offset, isTooDeep ? TOO_DEEP : TOO_MANY);
      return null;
    }
  }
  return [...tokens, ...parser.end()];
}

/** The library makes an `Error` of every stray character, and in a file of the wrong kind their stacks fill the heap. */
function withoutStackTraces<T>(work: () => T): T {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return work();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function readSource(source: string, lines: LineCounter, report: Report): Tree {
  const tokens = tokensOf(source, lines, report);
  if (tokens === null) return null;
  const composer = new Composer({
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    resolveKnownTags: false,
    // `treeOf` finds a repeated key, without comparing every pair.
    uniqueKeys: false,
    logLevel: 'error',
  });
  const [document, second] = withoutStackTraces(() => {
    const [first, next] = composer.compose(tokens, true, source.length);
    return [first, next];
  });
  if (!document) return null;
  for (const error of [...document.errors, ...document.warnings]) {
    report(error.pos[0], SYNTAX_ADVICE[error.code] ?? LINE_UP);
  }
  if (second) report(second.range[0], 'a second document starts here; remove the --- line');
  return treeOf(document.contents, report);
}

/** Beside such a line, whatever else the parser made of the text would only mislead. */
function strayLine(source: string): [[line: number, advice: string]] | null {
  for (const [index, line] of source.split('\n').entries()) {
    if (FENCE_LINE.test(line)) return [[index + 1, STRAY_FENCE]];
    if (/^\s*\/[/*]/.test(line)) return [[index + 1, 'start a comment with #, not with // or /*']];
  }
  return null;
}

export function parseSettings(text: string): Parsed {
  const source = maskReferences(withPlainSpaces(blankCodeFence(text)));
  const lines = new LineCounter();
  const advice = new Map<number, string>();
  const tree = readSource(source, lines, (offset, message) => {
    const { line } = lines.linePos(offset);
    if (!advice.has(line)) advice.set(line, message);
  });
  // A stray first line can also make one long, valid text of the whole file.
  const stray = advice.size > 0 || typeof tree === 'string' ? strayLine(source) : null;
  if (advice.size === 0 && stray === null) return { tree, faults: [] };

  const found = stray ?? [...advice].sort(([first], [second]) => first - second);
  const faults = found.map(([line, message]) => ({ path: [], message: `line ${line}: ${message}` }));
  return { tree: undefined, faults: withFaults([], faults) };
}
