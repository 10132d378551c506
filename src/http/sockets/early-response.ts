// Ends a response while its request may still be arriving. Closing a socket with unread bytes sends a TCP reset, and
// the client loses whatever it has not read yet, so the rest of the upload is drained first.

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { finished } from 'node:stream';
import { RowmarkError } from '../../failures/failure.js';

/** How long an upload that was refused for its size may go on. */
const OVERSIZE_GRACE_MS = 10_000;

const INTERRUPTED = 'rowmark:interrupted';

/**
 * Calls `listener` if the request's body is interrupted while the client can still read. Node reports that only to the
 * server, and leaves the request waiting.
 */
export function onUploadInterrupted(request: IncomingMessage, listener: (failure: RowmarkError) => void): void {
  const { socket } = request;
  socket.once(INTERRUPTED, listener);
  request.once('end', () => socket.off(INTERRUPTED, listener));
}

/** Returns whether a request was reading from the socket. If so, its route sends the response. */
export function reportInterruption(socket: Socket, failure: RowmarkError): boolean {
  return socket.emit(INTERRUPTED, failure);
}

/** Holds back an interruption until the route is listening. Call the result when the route starts, to deliver it. */
export function deferInterruption({ socket }: IncomingMessage): () => void {
  let interruption: RowmarkError | undefined;
  const keep = (failure: RowmarkError): void => {
    interruption = failure;
  };
  socket.on(INTERRUPTED, keep);
  return () => {
    socket.off(INTERRUPTED, keep);
    // Let the route first read the bytes that arrived before the interruption.
    if (interruption)
      setImmediate((failure) => reportInterruption(socket, failure) || socket.destroySoon(), interruption);
  };
}

export function truncated(): RowmarkError {
  return new RowmarkError(
    'truncated',
    'The upload was interrupted. Send it again, or send the rest of it with the base option.',
  );
}

/** Whether this failure means that the rest of the upload will not arrive. */
export function endsUpload(failure: RowmarkError | undefined): boolean {
  return failure?.code === 'truncated' || failure?.code === 'timeout';
}

/** Throws the rest of the upload away, and calls `then` when no more can come. */
function drain(
  request: IncomingMessage,
  failure: RowmarkError | undefined,
  then: (isInterrupted: boolean) => void,
): void {
  if (request.complete || endsUpload(failure) || request.socket.readableEnded) {
    request.resume();
    then(!request.complete);
    return;
  }
  const timer =
    failure?.code === 'upload_too_large' ? setTimeout(() => request.destroy(), OVERSIZE_GRACE_MS).unref() : undefined;
  const finish = (isInterrupted: boolean): void => {
    clearTimeout(timer);
    then(isInterrupted);
  };
  onUploadInterrupted(request, () => finish(true));
  finished(request.resume(), (error) => finish(Boolean(error)));
}

export function endOnceUploaded(request: IncomingMessage, response: ServerResponse, failure?: RowmarkError): void {
  const { socket } = request;
  // Node closes a connection that is not kept alive as soon as its response ends.
  if (response.shouldKeepAlive) response.end();
  drain(request, failure, (isInterrupted) => {
    if (!response.writableEnded) response.end();
    if (isInterrupted) socket.destroySoon();
  });
}

/** Closes the connection before the final chunk or the declared length, so every HTTP client reports a failure. */
export function abortResponse(request: IncomingMessage, failure: RowmarkError): void {
  const { socket } = request;
  socket.end();
  drain(request, failure, () => socket.destroySoon());
}
