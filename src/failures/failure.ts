/** Every way in which a request can fail, with its HTTP status. The codes are stable. */
export const FAILURE_STATUS = {
  unknown_option: 400,
  invalid_option: 400,
  bad_request: 400,
  bad_multipart: 400,
  truncated: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  timeout: 408,
  not_ready: 409,
  offset_mismatch: 409,
  checkpoint_conflict: 409,
  unsupported_version: 412,
  upload_too_large: 413,
  archive_too_large: 413,
  record_too_large: 413,
  footer_too_large: 413,
  output_too_large: 413,
  too_many_columns: 413,
  options_too_large: 413,
  unsupported_format: 415,
  bad_range: 416,
  idempotency_mismatch: 422,
  bad_gzip: 422,
  bad_archive: 422,
  bad_workbook: 422,
  entry_required: 422,
  unknown_entry: 422,
  unknown_sheet: 422,
  bad_quote: 422,
  bad_encoding: 422,
  field_count: 422,
  header_changed: 422,
  bad_value: 422,
  bad_json: 422,
  bad_record: 422,
  late_key: 422,
  incomplete_stream: 422,
  too_many_errors: 422,
  mostly_bad: 422,
  no_header: 422,
  unknown_column: 422,
  missing_column: 422,
  not_a_boundary: 422,
  target_refused: 422,
  headers_too_large: 431,
  /** The client has disconnected, so this status is never received. */
  cancelled: 499,
  internal: 500,
  worker_failed: 500,
  storage_unusable: 500,
  memory_unavailable: 500,
  busy: 503,
  storage_unavailable: 503,
  target_unavailable: 503,
  disk_full: 507,
} as const;

export type FailureCode = keyof typeof FAILURE_STATUS;

/** A failure that ends a request. The message gives the place, the cause and the fix; `details` are for programs. */
export class RowmarkError extends Error {
  override readonly name = 'RowmarkError';
  readonly code: FailureCode;
  readonly details: Record<string, unknown>;

  constructor(code: FailureCode, message: string, details: Record<string, unknown> = {}, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.details = details;
  }
}

/** The `code` of one of Node's own errors. */
export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** For `catch`: turns ENOENT into `undefined`, and rethrows any other error. */
export function ignoreMissingFile(error: unknown): undefined {
  if (systemCodeOf(error) === 'ENOENT') return undefined;
  throw error;
}

export function diskFull(options?: ErrorOptions): RowmarkError {
  return new RowmarkError(
    'disk_full',
    'The disk is full. Free some space or delete a job, then try again.',
    {},
    options,
  );
}

export function toFailure(error: unknown): RowmarkError {
  if (error instanceof RowmarkError) return error;
  const cause = { cause: error };
  if (['ENOSPC', 'EDQUOT', 'EFBIG', 'SQLITE_FULL'].includes(systemCodeOf(error) ?? '')) return diskFull(cause);
  return new RowmarkError('internal', 'Rowmark had an internal error. Its log has the cause.', {}, cause);
}

const MAX_QUOTED_CHARACTERS = 80;

/** Quotes untrusted text for a message: truncated, with control characters escaped. */
export function quoted(text: string): string {
  return escapeControls(
    JSON.stringify(text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text),
  );
}

const MAX_LISTED_VALUES = 10;

/** Quotes the first few values for a message, separated by commas. */
export function listed(values: (string | number | boolean)[]): string {
  const shown = values.slice(0, MAX_LISTED_VALUES).map((value) => quoted(String(value)));
  return shown.join(', ') + (values.length > MAX_LISTED_VALUES ? '…' : '');
}

/** Escapes terminal control characters, line separators and bidirectional overrides. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (control) =>
    control < ' ' ? JSON.stringify(control).slice(1, -1) : `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
