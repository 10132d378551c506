// Parses nothing: it streams the upload to one file, fsyncs that, and answers with its size.
import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { MiB } from '../harness/units.js';
import { serve } from './streaming-server.js';

/** Lets the socket be read while a write runs, and the next write take all that came meanwhile. */
const QUEUED_BYTES = 8 * MiB;

async function* store(request: IncomingMessage): AsyncGenerator<string> {
  await pipeline(request, createWriteStream('upload', { highWaterMark: QUEUED_BYTES, flush: true }));
  yield JSON.stringify({ size: (await stat('upload')).size });
}

serve(store);
