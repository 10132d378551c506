// Closes idle connections: after `--idle-seconds`, and at shutdown.

import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { RowmarkError } from '../../failures/failure.js';
import { reportInterruption } from './early-response.js';

/** How long a stalled client has to read the timeout response. */
const RESPONSE_GRACE_MS = 1000;

/** Node would close a timed-out connection silently. A stalled upload is told why, and where to resume. */
export function closeWhenIdle(server: Server, idleSeconds: number): void {
  server.on('timeout', (socket: Socket) => {
    const failure = new RowmarkError(
      'timeout',
      `The connection moved no byte for ${idleSeconds} s. Send the upload again, or the rest of it with base, or raise --idle-seconds. If a proxy held it back, start the service with --spool-uploads always.`,
    );
    if (reportInterruption(socket, failure)) socket.setTimeout(RESPONSE_GRACE_MS);
    else socket.destroy();
  });
}

/**
 * Returns a function that closes the connections with no request in progress. Node's `closeIdleConnections` skips those
 * that never sent a byte, such as a browser's preconnect, and they would delay shutdown.
 */
export function trackIdleConnections(server: Server): () => void {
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
