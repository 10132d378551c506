// Resolves the arguments of `rowmark convert` to one request, with the defaults that the file names imply.

import { extname } from 'node:path';
import { COMPRESSIONS } from '../../../engine/input/compression/compressions.js';
import { GZIP } from '../../../engine/input/compression/gzip.js';
import { INPUT_FORMAT_NAMES, INPUT_FORMATS, type InputFormatName } from '../../../engine/input-formats.js';
import type { OpenRequest } from '../../../engine/open-format.js';
import { quoted } from '../../../failures/failure.js';
import { invalidOption, OPTION_NAMES, type Options } from '../../../plan/options/options.js';
import { OUTPUT_FORMAT_NAMES, OUTPUT_FORMATS } from '../../../plan/options/output-formats.js';
import { appliesTo, type Format } from '../../../plan/output.js';
import { canReadTwice } from '../../input.js';

interface Arguments {
  input: string;
  output: string;
  inputFormat?: InputFormatName;
  timestamps: string[];
  options: Options;
}

export interface ConvertRequest extends OpenRequest {
  /** Paths, or `-` for the standard streams. */
  input: string;
  output: string;
}

export function resolveRequest({ input, output, inputFormat, timestamps, options }: Arguments): ConvertRequest {
  const format = options.format ?? outputFormatOf(output) ?? (asksForCsv(options) ? 'csv' : undefined);
  const infersOnlyDates = Boolean(options.outDates) && !options.schema && !options.types && timestamps.length === 0;
  return {
    input,
    output,
    inputFormat:
      inputFormat ?? INPUT_FORMAT_NAMES.find((name) => INPUT_FORMATS[name].extensions.includes(extensionOf(input))),
    options: {
      ...options,
      format,
      compress: options.compress ?? (/\.gz$/i.test(output) ? 'gzip' : undefined),
      bare: options.bare ?? format !== 'report',
      ...(infersOnlyDates && { types: 'infer' }),
    },
    overrides: { timestamps, infersOnlyDates },
    // Without a prescan, every JSON row that has a late key would be skipped as bad.
    prescanPath: options.onError === 'skip' && canReadTwice(input) ? input : undefined,
  };
}

/** The format's extension: `.csv` for `orders.csv.gz`. */
function extensionOf(path: string, compressions = COMPRESSIONS): string {
  const name = path.toLowerCase();
  const compression = compressions.find(({ extension }) => name.endsWith(extension));
  return extname(compression ? name.slice(0, -compression.extension.length) : name);
}

/** An unknown extension is refused, so that `out.xlsx` is never filled with CSV. */
function outputFormatOf(path: string): Format | undefined {
  // Only gzip is written, so `out.csv.zst` is refused too.
  const extension = extensionOf(path, [GZIP]);
  const format = OUTPUT_FORMAT_NAMES.find((name) => OUTPUT_FORMATS[name].extensions.includes(extension));
  if (format || !extension) return format;
  const known = Object.values(OUTPUT_FORMATS)
    .flatMap(({ extensions }) => extensions)
    .join(' ');
  throw invalidOption(
    'format',
    `No output format has the extension ${quoted(extension)}. Pass --format, or end OUT in one of: ${known}`,
  );
}

function asksForCsv(options: Options): boolean {
  return OPTION_NAMES.some(
    (name) => options[name] !== undefined && appliesTo(name, 'csv') && !appliesTo(name, 'ndjson'),
  );
}
