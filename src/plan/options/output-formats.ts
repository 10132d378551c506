// What each output format is. How it is written is in `workers/output/formats.ts` and `src/engine/output/render.ts`.

export interface OutputFormat {
  contentType: string;
  /** The file name extensions by which `rowmark convert` chooses it. */
  extensions: string[];
  /** It has only columns, so no place for errors, warnings or a summary. */
  isTable?: true;
  /** It is delimited text, which the `writing` options shape. */
  isDelimited?: true;
  /** It stores typed values, not text: it never goes to a terminal, ignores `outDates` and has no surplus values. */
  isBinary?: true;
  /** Every cell is a number of one `dtype`. */
  isMatrix?: true;
  /** Positions are left out unless `bare=false`. */
  isBareByDefault?: true;
  /** Nothing is sent until the last row is parsed. */
  isSpooled?: true;
}

export const ROW_STREAM_TYPE = 'application/x-ndjson';

const DELIMITED = { isTable: true, isDelimited: true, isBareByDefault: true } as const;

const FORMATS = {
  ndjson: { contentType: ROW_STREAM_TYPE, extensions: ['.ndjson', '.jsonl'] },
  report: { contentType: ROW_STREAM_TYPE, extensions: [] },
  json: { contentType: 'application/json', extensions: ['.json'] },
  csv: { contentType: 'text/csv', extensions: ['.csv'], ...DELIMITED },
  tsv: { contentType: 'text/tab-separated-values', extensions: ['.tsv', '.tab'], ...DELIMITED },
  arrow: {
    contentType: 'application/vnd.apache.arrow.stream',
    extensions: ['.arrow', '.arrows'],
    isTable: true,
    isBinary: true,
  },
  parquet: {
    contentType: 'application/vnd.apache.parquet',
    extensions: ['.parquet'],
    isTable: true,
    isBinary: true,
    isBareByDefault: true,
  },
  npy: {
    contentType: 'application/octet-stream',
    extensions: ['.npy'],
    isTable: true,
    isBinary: true,
    isMatrix: true,
    isBareByDefault: true,
    isSpooled: true,
  },
} satisfies Record<string, OutputFormat>;

export const OUTPUT_FORMAT_NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];

export const OUTPUT_FORMATS: Record<keyof typeof FORMATS, OutputFormat> = FORMATS;
