import { connect } from 'node:net';

/** Writes `text` and no more, and returns all that the server says before it hangs up. */
export function converse(port: number, text: string | Buffer): Promise<string> {
  return new Promise((resolve) => {
    let answer = '';
    connect(port, '127.0.0.1')
      .on('data', (chunk) => {
        answer += chunk;
      })
      .on('error', () => {})
      .on('close', () => resolve(answer))
      .write(text);
  });
}
