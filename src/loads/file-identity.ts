// How the command recognises a file that it has loaded before. `local-file/identity.ts` computes these.

import type { Dialect, Position } from '../plan/layout.js';
import type { Options } from '../plan/options/options.js';
import type { Plan } from '../plan/plan.js';
import type { LoadInput } from './input.js';

/** What detection found in a file. */
export interface DetectedLayout extends Pick<Plan, 'columns'> {
  dialect: Dialect;
  dataStart: Position;
}

/** The part of a file that a load has consumed: the bytes before `offset`. */
export interface Prefix {
  offset: number;
  /** A hash of those bytes and of the stated options. */
  fingerprint: string;
  /** A hash of those bytes alone. Bookkeeping format 1 did not store it. */
  content?: string;
}

/** The hashes by which the command's next run finds the same load. */
export interface FileIdentity {
  /** A hash of the file's path. */
  file: string;
  /** A hash of its bytes and of the stated options. */
  fingerprint: string;
  detected: DetectedLayout;
  /** A hash of `detected`. Another version may detect another layout, under which a saved offset is not valid. */
  layoutHash: string;
}

export interface CommandFile extends FileIdentity {
  /** Whether `--restart` was passed. */
  restarts: boolean;
  prefixAt(offset: number): Promise<Prefix>;
  /** What detection would find if the file ended at `size`. */
  detectedUpTo(size: number): Promise<DetectedLayout>;
  /** The file as it reads in another dialect, unless it cannot be read so. */
  under(dialect: Options): Promise<{ input: LoadInput; command: CommandFile } | undefined>;
}
