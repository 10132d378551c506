// What an input hands to the pipeline.

import type { BadRecord, RecordError } from '../../../workers/host/bad-records.js';
import type { FailureCode } from '../../failures/failure.js';
import type { Position, Warning } from '../../plan/layout.js';
import type { Plan } from '../../plan/plan.js';
import type { Limits } from '../../plan/settings.js';
import type { ByteSource } from './source.js';

/** A file's bytes, starting at a record boundary at or after its leading records. */
export interface ParseInput {
  source: ByteSource;
  start: Position;
  /** False if the file continues past the source. Records that later bytes could change are then left unread. */
  endsFile: boolean;
  /** The limits under which the file's boundaries were found, if they differ from the engine's. */
  limits?: Limits;
  /** Warnings from making the text, for the summary. */
  lateWarnings?(): Warning[];
  /** For a source converted from another format: maps a bad record to its place in the user's input. */
  locate?(record: BadRecord): RefusedRecord;
}

/** The bad record that ends a parse. */
export interface RefusedRecord extends Omit<BadRecord, 'error'> {
  error: Omit<RecordError, 'code' | 'raw'> & { code: FailureCode; raw?: string };
}

/** A file in another format whose columns are known, ready to be translated to delimited text for the pipeline. */
export interface TranslatableFile {
  plan: Plan;
  /** `plan` is the final one, which overrides may have changed. */
  translate(plan: Plan): {
    /** The first rows alone, for a dry run. */
    sample(): Promise<ParseInput>;
    /** Every row, once. `consumed` gives the offset in the text up to which the pipeline has finished. */
    whole(consumed: () => number): Promise<ParseInput>;
  };
}
