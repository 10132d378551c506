// What each commit stores about a load, so that it can be resumed.

import type { Warning } from '../plan/layout.js';
import type { DetectedLayout, Prefix } from './file-identity.js';
import type { LoadCounts } from './spec.js';

/** A load's committed counts, and the line number at the offset `bytes`. */
export interface LoadProgress extends LoadCounts {
  line: number;
  details: StoredDetails;
}

/** Stored as JSON, so the keys must not change. A load begun under bookkeeping format 1 may have only `reading`. */
export interface StoredDetails {
  /** The file's `layoutHash`. */
  reading?: string;
  detected?: DetectedLayout;
  /** The date order or decimal separator chosen for each column. */
  conversions?: unknown;
  /** For the command: what a changed file must begin with for the load to resume. */
  prefix?: Prefix;
  warnings?: Warning[];
  /** How many of the load's `rows` BEFORE triggers have skipped. */
  skippedByTriggers?: number;
  /** Set once the load is done. */
  parsed?: ParseSummary;
}

/** What the parse of the whole file found, apart from rows and bad records. */
export interface ParseSummary {
  skipped: number;
  warnings: Warning[];
  footerStart?: number;
}
