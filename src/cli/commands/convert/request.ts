// Which formats a conversion is between, where no flag says so.

import { extname } from 'node:path';
import { quoted } from '../../../failures/failure.js';
import { invalidOption, OPTION_NAMES, type Options } from '../../../plan/options/options.js';
import { appliesTo, type Format } from '../../../plan/output.js';

export const INPUT_FORMATS = ['csv', 'tsv', 'json', 'ndjson'] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

const BY_EXTENSION = new Map<string, Format>([
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.tab', 'tsv'],
  ['.json', 'json'],
  ['.ndjson', 'ndjson'],
  ['.jsonl', 'ndjson'],
  ['.arrow', 'arrow'],
  ['.arrows', 'arrow'],
  ['.npy', 'npy'],
]);

const GZIP_NAME = /\.gz$/i;

/** A bracket alone is not enough: a header may be `[id],[name]`, and a log may begin with `[1] started`. */
const JSON_START = /^\s*(\{\s*["}]|\[\s*([[{"\]]|(-?\d[\d.eE+-]*|true|false|null)\s*(,|\]\s*(\[|$))))/;

function extensionOf(path: string): string {
  return extname(path.replace(GZIP_NAME, '')).toLowerCase();
}

export function inputFormatOf(path: string): InputFormat | undefined {
  return INPUT_FORMATS.find((format) => format === BY_EXTENSION.get(extensionOf(path)));
}

export function looksLikeJson(head: Buffer): boolean {
  // UTF-16 must be known for JSON too, or it would be read as a table of one column.
  return JSON_START.test(head.toString('latin1').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, ''));
}

/** The options with what OUT's name says. A name that promises some other format is refused, not filled with CSV. */
export function withOutputName(options: Options, path: string): Options {
  const extension = extensionOf(path);
  const named = options.format ?? BY_EXTENSION.get(extension);
  const format = named ?? (asksForCsv(options) ? 'csv' : undefined);
  if (extension && !named) {
    const known = [...BY_EXTENSION.keys()].join(' ');
    throw invalidOption(
      'format',
      `No format goes by ${quoted(extension)}. Pass --format, or end OUT in one of: ${known}`,
    );
  }
  return { ...options, format, compress: options.compress ?? (GZIP_NAME.test(path) ? 'gzip' : undefined) };
}

function asksForCsv(options: Options): boolean {
  return OPTION_NAMES.some(
    (name) => options[name] !== undefined && appliesTo(name, 'csv') && !appliesTo(name, 'ndjson'),
  );
}
