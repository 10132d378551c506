import type { FailureCode } from '../failures/failure.js';

/** The service's codes, and those that only a client can meet. */
export type ClientErrorCode = FailureCode | 'connection_failed' | 'bad_response' | 'unreadable_file' | 'wrong_file';

interface ClientErrorOptions extends ErrorOptions {
  status?: number;
  details?: Record<string, unknown>;
}

/** Any failure of a call. The message gives the cause and the fix; `code` and `details` are for programs. */
export class ClientError extends Error {
  override readonly name = 'ClientError';
  readonly code: ClientErrorCode;
  /** The HTTP status, if the failure was an error response. */
  readonly status: number | undefined;
  readonly details: Record<string, unknown>;

  constructor(code: ClientErrorCode, message: string, { status, details = {}, ...cause }: ClientErrorOptions = {}) {
    super(message, cause);
    this.code = code;
    this.status = status;
    this.details = details;
  }
}

/** A failure as reported in a `fatal` line, a bad record or a job. */
export interface ReportedFailure {
  code: FailureCode;
  message: string;
}

export function fromReported({ code, message, ...details }: ReportedFailure, more: object = {}): ClientError {
  return new ClientError(code, message, { details: { ...details, ...more } });
}

/** The statuses that a proxy returns while the service behind it is unreachable. */
const GATEWAY_STATUSES = [408, 429, 502, 503, 504];

export function fromErrorResponse(status: number, body: string): ClientError {
  const { type: _type, title: _title, status: _status, code, detail, ...details } = problemIn(body);
  if (typeof code === 'string' && typeof detail === 'string') {
    return new ClientError(code as FailureCode, detail, { status, details });
  }
  const message = `The response (status ${status}) is not from Rowmark. Check the URL, and any proxy on the way.`;
  return new ClientError(GATEWAY_STATUSES.includes(status) ? 'connection_failed' : 'bad_response', message, { status });
}

function problemIn(body: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(body) };
  } catch {
    return {};
  }
}

export function notFromRowmark(cause?: unknown): ClientError {
  const message = 'The response is not from Rowmark. Check the URL, and any proxy on the way.';
  return new ClientError('bad_response', message, { cause });
}

export function truncatedResponse(): ClientError {
  return new ClientError('connection_failed', 'The response was truncated. Retry the request.');
}

export function hasCode(error: unknown, ...codes: ClientErrorCode[]): error is ClientError {
  return error instanceof ClientError && codes.includes(error.code);
}
