import type { Engine } from '../engine/engine.js';
import type { ByteSource } from '../engine/input/source.js';
import type { RowmarkError } from '../failures/failure.js';
import type { Plan } from '../plan/plan.js';
import type { Limits } from '../plan/settings.js';
import type { CommandFile } from './local-file/identity.js';
import type { LoadReport } from './report.js';
import type { LoadCounts, LoadSpec } from './spec.js';
import type { LoadWarnings } from './warnings.js';

/** A whole file that can be read from any offset, and how to read it. Of the plan's output only `maxErrors` counts. */
export interface LoadInput {
  engine: Engine;
  plan: Plan;
  limits?: Limits;
  size: number;
  read(start: number, end: number): ByteSource;
}

/** All that the loader needs. It may be run any number of times, also at once. */
export interface Load {
  /** 32 hex digits. */
  id: string;
  url: string;
  spec: LoadSpec;
  input: LoadInput;
  /** For the command, which has no store of its own: an earlier run's load is then taken up in place of `id`. */
  command?: CommandFile;
  /** Any step may add to them. They are stored with the next commit, and reported with the load. */
  warnings: LoadWarnings;
  /** How long a database that is away is tried again. Each commit starts that time anew. */
  retrySeconds: number;
  signal?: AbortSignal;
  /** Each time that the load is begun or taken up. */
  onBegin?(id: string, counts: LoadCounts, isDone: boolean): void;
  onProgress(report: LoadReport): void;
  onRetry(cause: RowmarkError): void;
}
