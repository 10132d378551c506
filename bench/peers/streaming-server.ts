import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';

export const NDJSON = 'application/x-ndjson';

/** Serves `respond` on a free loopback port. It is asked for more only as fast as the client reads. */
export function serve(respond: (request: IncomingMessage) => AsyncIterable<string | Buffer>): void {
  const server = createServer({ requestTimeout: 0 }, (request, response) => {
    response.setHeader('content-type', NDJSON);
    pipeline(respond(request), response).catch(console.error);
  });
  server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
}
