// How a response ends while its request may still be arriving. Closing a socket with unread bytes resets it, and the
// client loses whatever it has not read yet, so an early answer first lets the upload run out.

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { finished } from 'node:stream';
import { RowmarkError } from '../../failures/failure.js';

/** How long an upload that was refused for its size may go on. */
const OVERSIZE_GRACE_MS = 10_000;

const CUT = 'rowmark:cut';

/**
 * Calls `listener` if the request's body breaks off while the client can still read. Node tells only the server about
 * that, and leaves the request waiting.
 */
export function onUploadInterrupted(request: IncomingMessage, listener: (failure: RowmarkError) => void): void {
  const { socket } = request;
  socket.once(CUT, listener);
  request.once('end', () => socket.off(CUT, listener));
}

/** Returns whether a request was being read from the socket, and will answer for it. */
export function reportInterruption(socket: Socket, failure: RowmarkError): boolean {
  return socket.emit(CUT, failure);
}

/** For a request whose route has yet to start. Call the result as it does, and a cut in between reaches it after all. */
export function deferInterruption({ socket }: IncomingMessage): () => void {
  let cut: RowmarkError | undefined;
  const keep = (failure: RowmarkError): void => {
    cut = failure;
  };
  socket.on(CUT, keep);
  return () => {
    socket.off(CUT, keep);
    // The route first takes the bytes that came before the cut.
    if (cut) setImmediate((failure) => reportInterruption(socket, failure) || socket.destroySoon(), cut);
  };
}

export function truncated(): RowmarkError {
  return new RowmarkError(
    'truncated',
    'The upload broke off before its end. Send it again, or the rest of it with base.',
  );
}

/** Whether no more of the upload is to be waited for after this failure. */
export function endsUpload(failure: RowmarkError | undefined): boolean {
  return failure?.code === 'truncated' || failure?.code === 'timeout';
}

/** Throws the rest of the upload away, and calls `then` when no more can come. */
function drain(request: IncomingMessage, failure: RowmarkError | undefined, then: (isCut: boolean) => void): void {
  if (request.complete || endsUpload(failure) || request.socket.readableEnded) {
    request.resume();
    then(!request.complete);
    return;
  }
  const timer =
    failure?.code === 'upload_too_large' ? setTimeout(() => request.destroy(), OVERSIZE_GRACE_MS).unref() : undefined;
  const finish = (isCut: boolean): void => {
    clearTimeout(timer);
    then(isCut);
  };
  onUploadInterrupted(request, () => finish(true));
  finished(request.resume(), (error) => finish(Boolean(error)));
}

export function endOnceUploaded(request: IncomingMessage, response: ServerResponse, failure?: RowmarkError): void {
  const { socket } = request;
  // Node closes a connection that is not kept alive as soon as its response ends.
  if (response.shouldKeepAlive) response.end();
  drain(request, failure, (isCut) => {
    if (!response.writableEnded) response.end();
    if (isCut) socket.destroySoon();
  });
}

/** Closes the connection short of the response's final chunk or stated length, which every HTTP client takes for a failure. */
export function abortResponse(request: IncomingMessage, failure: RowmarkError): void {
  const { socket } = request;
  socket.end();
  drain(request, failure, () => socket.destroySoon());
}
