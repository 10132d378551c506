// What each of the two lists in rules.ts reads and changes.

import type { HeapText } from '../../../workers/record-cursor.js';
import type { Dialect } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import type { Excerpt } from '../sample/excerpt.js';
import type { WidthCounts } from '../sample/width-counts.js';

interface CommonState {
  /** What was stated. An option that is undefined is left to detection. */
  options: Options;
  limits: Limits;
  /** The options, what has been detected so far, and defaults for the rest. */
  dialect: Dialect;
}

/** For the rules that find how records are written, and where the header is. */
export interface LayoutState extends CommonState {
  sample: HeapText;
  /** The sample below `dialect.skipLines`. */
  text: HeapText;
  /** The first records, without the titles. Set by the delimiter rule; a rule that changes the grammar reads it again. */
  excerpt: Excerpt;
  /** How many records were dropped from the top of `excerpt` as titles. */
  titleCount: number;
}

/** For the rules that compare the records with the header, once that has been read. */
export interface RecordsState extends CommonState {
  /** The sample from the header's last record on. */
  text: HeapText;
  headerRowCount: number;
  /** The header's cells as written. */
  labels: string[];
  /** The `column` option, or else the labels. */
  names: string[];
  /** Of the records below the header. Only the first is counted if both `onError` and the width are stated. */
  widthCounts: WidthCounts;
}
