import { expect, test } from 'vitest';
import { outageProblem } from '../../src/engine/account/outage.js';
import { outcomeOf, readReply } from '../../src/exchange/okx/reply.js';

const redact = (text: string) => text.replaceAll('SECRET', '[redacted]');

function failureOf(status: number, body: string | object) {
  const reply = readReply({ status, body: typeof body === 'string' ? body : JSON.stringify(body) }, redact);
  const outcome = outcomeOf(reply, () => null, redact);
  if (outcome.ok) throw new Error('the reply was taken for a success');
  return outcome.failure;
}

test.each([
  [
    '<!DOCTYPE html><html><head><title>Bad gateway SECRET</title><style>b{}</style>',
    'HTTP 502: Bad gateway [redacted])',
  ],
  ['<html><body><h1 class="big">Down</h1></body></html>', 'HTTP 502: Down)'],
  ['<html><script>let x = 1</script></html>', 'HTTP 502)'],
  ['upstream connect error', 'HTTP 502: upstream connect error)'],
  ['', 'HTTP 502)'],
])('a page in place of OKX is told in words, with no markup: %s', (body, ending) => {
  const { message } = failureOf(502, body);
  expect(message).toMatch(/^OKX may be down[^<>]*$/);
  expect(message.slice(-ending.length)).toBe(ending);
});

test.each([
  ['50001', /^OKX is busy or under maintenance/],
  ['50011', /^OKX is getting too many requests/],
  ['50120', /^OKX does not accept the API key: give the key/],
  ['51008', /^OKX refused it: there is too little/],
  ['77777', /^OKX's answer is unclear/],
])("the code %s comes after what it means, with OKX's own words", (code, opening) => {
  const { message } = failureOf(200, { code, msg: 'Their words', data: [] });
  expect(message).toMatch(opening);
  expect(message).toMatch(new RegExp(`OKX answered ${code} \\(Their words\\)$`));
});

test('an outage says that stops rest on OKX only where they do', () => {
  const failure = failureOf(502, '');
  expect(outageProblem(failure, 'live').message).toContain('still rest on OKX');
  expect(outageProblem(failure, 'dry-run').message).toContain("Stops on paper wait for OKX's prices");
});
