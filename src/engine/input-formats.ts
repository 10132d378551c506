// The input formats. The pipeline reads delimited text; any other format has a folder in `input/` that translates to it.

import type { Options } from '../plan/options/options.js';
import type { Engine } from './engine.js';
import type { TranslatableFile } from './input/input.js';
import { looksLikeJson } from './input/json/sniff.js';
import type { ByteSource } from './input/source.js';

/** What the `translator.ts` in a format's folder exports. Its sources are decompressed, and closed by the caller. */
export interface Translator {
  /** Refuses options that do not apply to the format, and adds its defaults. */
  completeOptions(options: Options): Options;
  readHead(source: ByteSource, options: Options, engine: Engine): Promise<TranslatableFile>;
  /** Reads the whole file, for columns that its head does not show. */
  readAllColumns(source: ByteSource, engine: Engine): Promise<string[]>;
}

interface InputFormat {
  extensions: string[];
  /** Recognizes the format by a file's first 4 KiB. A file that no format matches is `csv`. */
  matches?(head: Buffer): boolean;
  /** The default delimiter, in place of detection. */
  delimiter?: string;
  /** Loaded on first use, so that delimited files do not pay for it. */
  loadTranslator?(): Promise<Translator>;
}

const loadJson = (): Promise<Translator> => import('./input/json/translator.js');

const FORMATS = {
  csv: { extensions: ['.csv'] },
  tsv: { extensions: ['.tsv', '.tab'], delimiter: '\t' },
  json: { extensions: ['.json'], matches: looksLikeJson, loadTranslator: loadJson },
  ndjson: { extensions: ['.ndjson', '.jsonl'], loadTranslator: loadJson },
} satisfies Record<string, InputFormat>;

export type InputFormatName = keyof typeof FORMATS;

export const INPUT_FORMAT_NAMES = Object.keys(FORMATS) as InputFormatName[];

export const INPUT_FORMATS: Record<InputFormatName, InputFormat> = FORMATS;
