import type { RowmarkError } from '../failures/failure.js';
import type { CommandFile } from './file-identity.js';
import type { LoadInput } from './input.js';
import type { LoadReport } from './report.js';
import type { LoadCounts, LoadSpec } from './spec.js';
import type { LoadWarnings } from './warnings.js';

/** All that the loader needs. Running it again, even concurrently, is idempotent. */
export interface Load {
  /** 32 hex digits. */
  id: string;
  url: string;
  spec: LoadSpec;
  input: LoadInput;
  /** Set by the command, which stores no ids. If an earlier run's load matches, it is resumed instead of `id`. */
  command?: CommandFile;
  /** Any step may add to them. They are stored with the next commit, and reported with the load. */
  warnings: LoadWarnings;
  /** How long to retry while the database is unreachable. Each commit resets the time. */
  retrySeconds: number;
  signal?: AbortSignal;
  /** Called each time the load begins or resumes. */
  onBegin?(id: string, counts: LoadCounts, isDone: boolean): void;
  onProgress(report: LoadReport): void;
  onRetry(cause: RowmarkError): void;
}
