import { RowmarkError, systemCodeOf } from '../failures/failure.js';

export type Part = 'database' | 'bucket';

/** Keeps only the message of a driver's error. Its other fields can hold a whole connection, or a session token. */
export function unavailable(part: Part, error: unknown): RowmarkError {
  if (error instanceof RowmarkError) return error;
  const message = `The service cannot use its ${part} just now. What it has acknowledged is safe. Try again shortly.`;
  return new RowmarkError('storage_unavailable', message, { part }, { cause: new Error(reasonOf(error)) });
}

export function reasonOf(error: unknown): string {
  if (error instanceof RowmarkError && error.cause) return reasonOf(error.cause);
  // Node's error for a host with several addresses has no message.
  return error instanceof Error ? error.message || (systemCodeOf(error) ?? error.name) : String(error);
}
