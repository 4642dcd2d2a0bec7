import type { Placement } from '../../domain/exchange.js';
import type { Json } from '../../domain/json.js';
import { type Failure, failed, type Outcome, succeeded } from '../../domain/market.js';
import type { Reason } from '../../domain/reason.js';
import { type Redact, redactJson } from '../../domain/redaction.js';
import type { HttpReply } from './ccxt-client.js';
import { type Meaning, meaningInOrderRow, meaningInRead, meaningOf, UNCLEAR } from './codes.js';
import { asRows, isRow, MalformedReply, type Row } from './fields.js';

/** What came of one request. Its text is already redacted. */
export type Reply =
  /** `rows` is null where `data` is not a list. */
  | { kind: 'answered'; status: number; code: string; message: string; rows: readonly Row[] | null }
  /** It never left this host. */
  | { kind: 'unsent'; reason: Reason }
  /** It may have arrived, but nothing readable came back. */
  | { kind: 'lost'; reason: Reason };

/** The advice for a trouble that may pass opens with its cause. */
const VERDICTS: Record<Failure['kind'], string> = {
  unavailable: '',
  key: 'OKX does not accept the API key: ',
  refused: 'OKX refused it: ',
};

const MAX_QUOTED_LENGTH = 300;
const PAGE_START_LENGTH = 4096;

/** Outside text for a message: no secret, one line, and short. */
export function quoted(outside: string, redact: Redact): string {
  return redact(outside)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, MAX_QUOTED_LENGTH);
}

/** Of a web page only the title is worth reading. Secrets go first, since one that has been cut is harder to find. */
function gistOf(body: string, redact: Redact): string {
  const start = redact(body).slice(0, PAGE_START_LENGTH);
  if (!/<[a-z!?]/i.test(start)) return quoted(start, redact);
  const [, title = ''] = /<(?:title|h1)[^<>]*>([^<>]*)/i.exec(start) ?? [];
  return quoted(title, redact);
}

export function readReply({ status, body }: HttpReply, redact: Redact): Reply {
  let envelope: unknown;
  try {
    envelope = JSON.parse(body);
  } catch {
    envelope = null;
  }
  if (!isRow(envelope) || typeof envelope.code !== 'string' || !/^\d{1,8}(_\d{1,8})?$/.test(envelope.code)) {
    const detail = [`HTTP ${status}`, gistOf(body, redact)].filter(Boolean).join(': ');
    const message = `OKX may be down, or something on the way answers in its place (the reply is not one of OKX's; ${detail})`;
    return { kind: 'lost', reason: { code: 'okx_bad_reply', message } };
  }
  const { code, msg, data } = envelope;
  const rows = Array.isArray(data) ? asRows(data) : null;
  return { kind: 'answered', status, code, message: typeof msg === 'string' ? quoted(msg, redact) : '', rows };
}

/** A code that has sub-codes may come with one joined on, as in 51008_1000. */
function mainCode(code: string): string {
  return code.split('_', 1)[0] ?? code;
}

/** OKX's code for a request about one thing: its row's where it has one. Null where the reply proves nothing. */
export function codeOf(reply: Reply): string | null {
  if (reply.kind !== 'answered' || reply.status >= 500) return null;
  const rowCode = reply.rows?.[0]?.sCode;
  return mainCode(typeof rowCode === 'string' ? rowCode : reply.code);
}

export function hasCode(reply: Reply, codes: readonly string[]): boolean {
  return codes.includes(codeOf(reply) ?? '');
}

/** What to do comes first, and OKX's code and words last. */
function explain(code: string, message: string, meaning: Meaning): Reason {
  const verdict = VERDICTS[failureKind(meaning)];
  const answer = `OKX answered ${code}${message && ` (${message})`}`;
  return { code: meaning.reasonCode, message: `${verdict}${meaning.advice}. ${answer}` };
}

function badReply(detail: string): Reason {
  return { code: 'okx_bad_reply', message: `OKX's reply is incomplete or malformed: ${detail}` };
}

function failureKind({ remedy }: Meaning): Failure['kind'] {
  if (remedy === 'fix_key') return 'key';
  return remedy === 'unknown' || remedy === 'retry' ? 'unavailable' : 'refused';
}

/** Runs readers from `fields.ts`, and makes a failure of what they find malformed. */
export function parsed<T>(parse: () => T, redact: Redact): Outcome<T> {
  try {
    return succeeded(parse());
  } catch (error) {
    if (!(error instanceof MalformedReply)) throw error;
    return failed({ kind: 'unavailable', ...badReply(quoted(error.message, redact)) });
  }
}

/** For every request but a placement. Only a complete success is parsed. */
export function outcomeOf<T>(reply: Reply, parse: (rows: readonly Row[]) => T, redact: Redact): Outcome<T> {
  if (reply.kind !== 'answered') return failed({ kind: 'unavailable', ...reply.reason });
  const { status, rows } = reply;
  const row = rows?.[0];
  const verdict =
    typeof row?.sCode === 'string' && row.sCode !== '0'
      ? { code: row.sCode, message: String(row.sMsg ?? '') }
      : { code: reply.code, message: reply.message };
  if (verdict.code !== '0') {
    const meaning = meaningOf(mainCode(verdict.code), status) ?? meaningInRead(mainCode(verdict.code), status);
    const reason = explain(quoted(verdict.code, redact), quoted(verdict.message, redact), meaning);
    return failed({ kind: failureKind(meaning), ...reason });
  }
  if (status !== 200 || !rows)
    return failed({ kind: 'unavailable', ...badReply(`HTTP ${status} with no usable data`) });
  return parsed(() => parse(rows), redact);
}

/** A placement, and what the adapter needs to know of it beyond that. */
export interface Verdict {
  placement: Placement;
  okxCode: string | null;
  /** OKX refused the request as a whole, and said nothing of this order in particular. */
  isOfWholeRequest: boolean;
}

export interface Placed {
  request: Row;
  ids: { client: 'clOrdId'; exchange: 'ordId' } | { client: 'algoClOrdId'; exchange: 'algoId' };
  isAlone: boolean;
}

function ownRow(rows: readonly Row[], { request, ids, isAlone }: Placed): Row | undefined {
  // OKX leaves the client id out of some rejections. In a batch, such a row could be anyone's.
  if (isAlone && rows.length === 1 && !rows[0]?.[ids.client]) return rows[0];
  const own = rows.filter((row) => row[ids.client] === request[ids.client]);
  return own.length === 1 ? own[0] : undefined;
}

/** An order is accepted only with `sCode` 0 and an id, and refused only by a code that proves it. */
export function verdictOf(reply: Reply, placed: Placed, redact: Redact): Verdict {
  const { request } = placed;
  const uncoded = (placement: Placement): Verdict => ({ placement, okxCode: null, isOfWholeRequest: false });
  if (reply.kind === 'unsent') {
    return uncoded({ kind: 'refused', remedy: 'retry', reason: reply.reason, request, reply: null });
  }
  if (reply.kind === 'lost') return uncoded({ kind: 'unknown', reason: reply.reason, request, reply: null });

  const { status } = reply;
  const rows = reply.rows ?? [];
  const row = ownRow(rows, placed);
  const record: { request: Json; reply: Json } = {
    request,
    reply: { status, code: reply.code, msg: reply.message, data: row ? [redactJson(row, redact)] : [] },
  };
  const unclear = (detail: string): Verdict => uncoded({ kind: 'unknown', reason: badReply(detail), ...record });
  const coded = (code: string, message: string, isOfWholeRequest: boolean): Verdict => {
    const unlisted = isOfWholeRequest ? UNCLEAR : meaningInOrderRow(mainCode(code), status, message);
    const meaning = meaningOf(mainCode(code), status) ?? unlisted;
    const reason = explain(code, message, meaning);
    const placement: Placement =
      meaning.remedy === 'unknown'
        ? { kind: 'unknown', reason, ...record }
        : { kind: 'refused', remedy: meaning.remedy, reason, ...record };
    return { placement, okxCode: mainCode(code), isOfWholeRequest };
  };

  if (rows.length === 0 && reply.code !== '0') return coded(reply.code, reply.message, true);
  if (typeof row?.sCode !== 'string') return unclear(`code ${reply.code} with no verdict on this order`);
  const exchangeOrderId = row[placed.ids.exchange];
  if (row.sCode !== '0') {
    const code = quoted(row.sCode, redact);
    // A refused amendment names the stop that it left as it was.
    const isNamed = /^[1-9]/.test(String(exchangeOrderId ?? '')) && !('newSz' in request);
    if (isNamed) return unclear(`sCode ${code} beside an order id`);
    return coded(code, quoted(String(row.sMsg ?? ''), redact), false);
  }
  if (status !== 200 || typeof exchangeOrderId !== 'string' || !/^\w{1,64}$/.test(exchangeOrderId)) {
    return unclear(`HTTP ${status} with sCode 0, but no order id to rely on`);
  }
  return uncoded({ kind: 'accepted', exchangeOrderId, ...record });
}
