// Failures before a response starts, as RFC 9457 problem details.

import { type OutgoingHttpHeaders, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { FAILURE_STATUS, RowmarkError, systemCodeOf, toFailure } from '../../failures/failure.js';
import { endOnceUploaded, endsUpload, reportInterruption, truncated } from '../sockets/early-response.js';

const PROBLEM_TYPE = 'application/problem+json';
const RETRY_AFTER_SECONDS = 1;

function describeProblem({ code, message, details }: RowmarkError): { status: number; body: string } {
  const status = FAILURE_STATUS[code];
  const problem = { type: 'about:blank', title: STATUS_CODES[status], status, code, detail: message, ...details };
  return { status, body: `${JSON.stringify(problem)}\n` };
}

/** Counts a failure, and logs its code alone: a message may quote the user's data. */
export function logFailure(request: FastifyRequest, failure: RowmarkError): void {
  request.server.countFailure(failure.code);
  const isServerError = FAILURE_STATUS[failure.code] >= 500 && failure.code !== 'busy';
  if (isServerError) request.log.error({ code: failure.code, err: failure.cause }, 'request failed');
  else request.log.info({ code: failure.code }, 'request refused');
}

export function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const failure = isFastifyClientError(error) ? new RowmarkError('bad_request', error.message) : toFailure(error);
  logFailure(request, failure);
  const { status, body } = describeProblem(failure);
  if (status === FAILURE_STATUS.busy || failure.code === 'not_ready') reply.header('retry-after', RETRY_AFTER_SECONDS);
  reply.removeHeader('content-disposition');
  if (endsUpload(failure)) reply.header('connection', 'close');
  sendEarly(reply.header('content-type', PROBLEM_TYPE), status, body, failure);
}

/** Sends a complete response while the request's upload may still be arriving. */
export function sendEarly(reply: FastifyReply, status: number, body: string | Buffer, failure?: RowmarkError): void {
  startResponse(reply.header('content-length', Buffer.byteLength(body)), status).write(body);
  endOnceUploaded(reply.request.raw, reply.raw, failure);
}

function isFastifyClientError(error: unknown): error is Error {
  return error instanceof Error && 'statusCode' in error && Number(error.statusCode) < 500;
}

/** Takes the response over from Fastify, with the headers set so far. */
export function startResponse(reply: FastifyReply, status: number): ServerResponse {
  reply.hijack();
  return reply.raw.writeHead(status, reply.getHeaders() as OutgoingHttpHeaders);
}

/** For bytes that Node's HTTP parser rejects, so that no route sees them. */
export function handleClientError(error: Error, socket: Socket): void {
  if (reportInterruption(socket, truncated())) return;
  // The parser also rejects every later packet. Ignore those, so that a client that is still sending gets the response.
  if (socket.writableEnded) return;
  if (!socket.writable || systemCodeOf(error) === 'ECONNRESET') {
    socket.destroy();
    return;
  }
  const { status, body } = describeProblem(explainClientError(error));
  const headers = `Content-Type: ${PROBLEM_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\nConnection: close`;
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
}

function explainClientError(error: Error): RowmarkError {
  switch (systemCodeOf(error)) {
    case 'HPE_HEADER_OVERFLOW':
      return new RowmarkError(
        'headers_too_large',
        'The URL and headers are too long. Send long options as multipart fields.',
      );
    case 'ERR_HTTP_REQUEST_TIMEOUT':
      return new RowmarkError('timeout', "The request's headers took too long to arrive. Send it again.");
    default:
      return new RowmarkError(
        'bad_request',
        'The request is not valid HTTP. Percent-encode spaces and other such characters in the URL.',
      );
  }
}
