import type { FailureCode } from '../failures/failure.js';

/** The service's codes, and those that only a client can meet. */
export type ClientErrorCode = FailureCode | 'connection_failed' | 'bad_response' | 'unreadable_file' | 'wrong_file';

interface Circumstances extends ErrorOptions {
  status?: number;
  details?: Record<string, unknown>;
}

/** Whatever goes wrong in a call. The message names the cause and the way out; `code` and `details` are for programs. */
export class ClientError extends Error {
  override readonly name = 'ClientError';
  readonly code: ClientErrorCode;
  /** The HTTP status, where the failure came as one. */
  readonly status: number | undefined;
  readonly details: Record<string, unknown>;

  constructor(code: ClientErrorCode, message: string, { status, details = {}, ...cause }: Circumstances = {}) {
    super(message, cause);
    this.code = code;
    this.status = status;
    this.details = details;
  }
}

/** A failure as it stands in a `fatal` line, a bad record or a job. */
export interface Reported {
  code: FailureCode;
  message: string;
}

export function fromReported({ code, message, ...details }: Reported, more: object = {}): ClientError {
  return new ClientError(code, message, { details: { ...details, ...more } });
}

/** What a proxy answers while the service behind it is away. */
const GATEWAY_STATUSES = [408, 429, 502, 503, 504];

export function fromRefusal(status: number, body: string): ClientError {
  const { type: _type, title: _title, status: _status, code, detail, ...details } = problemIn(body);
  if (typeof code === 'string' && typeof detail === 'string') {
    return new ClientError(code as FailureCode, detail, { status, details });
  }
  const message = `The answer has status ${status} and is not Rowmark's. Check the URL, and any proxy on the way.`;
  return new ClientError(GATEWAY_STATUSES.includes(status) ? 'connection_failed' : 'bad_response', message, { status });
}

function problemIn(body: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(body) };
  } catch {
    return {};
  }
}

export function notRowmark(cause?: unknown): ClientError {
  const message = "The answer is not Rowmark's. Check the URL, and any proxy on the way.";
  return new ClientError('bad_response', message, { cause });
}

export function cutShort(): ClientError {
  return new ClientError('connection_failed', 'The answer broke off before its end. Ask again.');
}

export function hasCode(error: unknown, ...codes: ClientErrorCode[]): error is ClientError {
  return error instanceof ClientError && codes.includes(error.code);
}
