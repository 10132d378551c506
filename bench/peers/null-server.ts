// Parses nothing: it reads the upload and sends back `?bytes=N` in step with it. What is left is the cost of
// the socket, `node:http` and the client, which any server built on them pays.
import type { IncomingMessage } from 'node:http';
import { MiB } from '../harness/units.js';
import { serve } from './streaming-server.js';

/** About what Rowmark writes at a time. */
const FILLER = Buffer.alloc(MiB, 'x');

async function* fillerFor(request: IncomingMessage): AsyncGenerator<Buffer> {
  const responseBytes = Number(new URLSearchParams(request.url?.split('?')[1]).get('bytes'));
  const requestBytes = Number(request.headers['content-length']);
  let received = 0;
  let sent = 0;
  for await (const part of request) {
    received += part.length;
    const due = responseBytes * (received / requestBytes);
    for (; sent + FILLER.length <= due; sent += FILLER.length) yield FILLER;
  }
  yield FILLER.subarray(0, responseBytes - sent);
}

serve(fillerFor);
