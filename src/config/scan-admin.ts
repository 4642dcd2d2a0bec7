import { Lexer } from 'yaml';
import { parseSettings } from './parse.js';
import { withPlainSpaces } from './pasted-text.js';
import { isSection, type Section, type Tree } from './tree.js';

/** Bounds the work, where many things are named admin. */
const MAX_CANDIDATES = 20;
const MAX_SECTION_LENGTH = 65_536;

/** These two also find a key that has lost its colon. */
const ADMIN_KEY = /(?<=^|[\s{,])["']?admin["']?[ \t]*(?::|(?=[{\r\n]))/g;
const SETTING_KEY = /(?<=^|[\s{,])["']?(host|port|token)["']?(?:[ \t]*:[ \t]*|[ \t]+)/g;
/** In quotes, or else up to a comment or the end of the line, and inside { } up to a comma or the closing brace. */
const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\n]|'')*'`;
const BLOCK_VALUE = new RegExp(String.raw`(?:&\S+ +)?(?:${QUOTED}|(?:[^\s]| (?![ #]))*)`, 'y');
const FLOW_VALUE = new RegExp(String.raw`(?:&\S+ +)?(?:${QUOTED}|(?:\$\{\w+\}|[^\s,}])*)`, 'y');
const FLOW_PIECE = new RegExp(String.raw`${QUOTED}|\$\{\w+\}|[{}]`, 'g');

/** Line by line, so that a quote left open in one cannot hide the next. */
function withoutComments(text: string): string {
  return text.replace(/^[^\n#]*#.*$/gm, (line) => {
    const comment = [...new Lexer().lex(line)].find((lexeme) => lexeme.startsWith('#'));
    return comment ? line.slice(0, -comment.length) : line;
  });
}

function columnOf(text: string, offset: number): number {
  return offset - text.lastIndexOf('\n', offset - 1) - 1;
}

/** Up to the next section. A key of this one that has lost its indentation does not end it. */
function blockBody(rest: string, column: number): string {
  const nextSection = new RegExp(String.raw`\n {0,${column}}["']?(?!(?:host|port|token)\b)[\w$]+["']?[ \t]*:`);
  return rest.slice(0, nextSection.exec(rest)?.index);
}

/** Up to the closing brace. Where that is missing, up to the next section or its opening brace. */
function flowBody(rest: string, column: number): string {
  const [, end] = [...rest.matchAll(FLOW_PIECE)].filter(([piece]) => piece === '{' || piece === '}');
  return blockBody(rest.slice(0, end && end.index + 1), column);
}

function valueAt(text: string, offset: number, isFlow: boolean): string {
  const pattern = isFlow ? FLOW_VALUE : BLOCK_VALUE;
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0] ?? '';
}

function parseValue(written: string, text: string): Tree {
  const anchor = written.startsWith('*') ? text.indexOf(`&${written.slice(1).trim()} `) : -1;
  const { tree } = parseSettings(`value: ${anchor < 0 ? written : valueAt(text, anchor, true)}`);
  return isSection(tree) ? (tree.value ?? null) : null;
}

function sectionAt(text: string, key: RegExpExecArray): Section {
  const start = key.index + key[0].length;
  const rest = text.slice(start, start + MAX_SECTION_LENGTH);
  const isFlow = /^\s*(?:&\S+\s+)?\{/.test(rest);
  const body = (isFlow ? flowBody : blockBody)(rest, columnOf(text, key.index));
  const section: Section = {};
  for (const { 0: label, 1: name = '', index } of body.matchAll(SETTING_KEY)) {
    if (!(name in section)) section[name] = parseValue(valueAt(body, index + label.length, isFlow), text);
  }
  const whole = parseValue(body, text);
  return isSection(whole) && whole.token ? { ...section, ...whole } : section;
}

/** Finds `admin`'s keys in a text that is not valid YAML or JSON, by reading that section alone, and each value in it. */
export function scanAdminSection(broken: string): Section {
  const text = withoutComments(withPlainSpaces(broken));
  let candidates = 0;
  for (const key of text.matchAll(ADMIN_KEY)) {
    // An account or a bot may be named admin too, and has no token.
    const section = sectionAt(text, key);
    if ('token' in section) return section;
    if (++candidates === MAX_CANDIDATES) break;
  }
  return {};
}
