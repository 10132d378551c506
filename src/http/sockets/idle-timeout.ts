// Connections on which nothing happens.

import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { RowmarkError } from '../../failures/failure.js';
import { reportInterruption } from './early-response.js';

/** How long a stalled client has to take the answer that says so. */
const LAST_WORDS_MS = 1000;

/** Node would close a connection that times out without a word. A stalled upload is told why, and where to go on. */
export function closeWhenIdle(server: Server, idleSeconds: number): void {
  server.on('timeout', (socket: Socket) => {
    const failure = new RowmarkError(
      'timeout',
      `The connection moved no byte for ${idleSeconds} s. Send the upload again, or the rest of it with base, or raise --idle-seconds. If a proxy held it back, start the service with --spool-uploads always.`,
    );
    if (reportInterruption(socket, failure)) socket.setTimeout(LAST_WORDS_MS);
    else socket.destroy();
  });
}

/**
 * Gives a function that closes the connections with no request under way. Node's own leaves those that have never sent
 * a byte, such as a browser's spare one, and they would hold up a stopping service.
 */
export function watchUnused(server: Server): () => void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  return () => {
    server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };
}
