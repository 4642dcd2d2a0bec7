import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';

/** A reader that takes nothing for this long is cut off. */
const STALL_LIMIT_MS = 60_000;

/** A failure part-way breaks the connection, so that half a file is never taken for the whole. */
export async function sendCsv(
  response: ServerResponse,
  fileName: string,
  pieces: AsyncGenerator<string>,
): Promise<void> {
  // Read before the headers go, while a failure can still be answered as one.
  const first = await pieces.next();

  async function* all(): AsyncGenerator<string> {
    if (!first.done) yield first.value;
    yield* pieces;
  }

  response.setTimeout(STALL_LIMIT_MS, (): void => void response.destroy());
  response.writeHead(200, {
    'Content-Type': 'text/csv; charset=utf-8',
    'Content-Disposition': `attachment; filename="${fileName}"`,
  });
  try {
    await pipeline(all, response);
  } catch (error) {
    const hasReaderLeft = (error as NodeJS.ErrnoException).code === 'ERR_STREAM_PREMATURE_CLOSE';
    if (!hasReaderLeft) throw error;
  }
}
