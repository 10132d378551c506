import type { Contents } from '../../plan/contents.js';
import type { Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { ByteSource } from './source.js';

/** The user's text, taken out of whatever it came in. */
export interface Unpacked {
  source: ByteSource;
  /** The dialect that the text is written in, if Rowmark wrote it. The user may not state another. */
  fixedOptions?: Options;
  /** Options that suit the text, unless the user states others. */
  defaultOptions?: Options;
  contents?: Contents;
  warnings?: Warning[];
  /** Warnings about the text that has been read so far. They are complete once `source` has ended. */
  lateWarnings?(): Warning[];
}
