// JSON Schemas and failure codes that several routes share. A test validates real responses against them.

import { FAILURE_STATUS, type FailureCode } from '../../failures/failure.js';
import type { JsonSchema } from '../../plan/options/option-types.js';
import { OPTION_NAMES, OPTIONS, type OptionName } from '../../plan/options/options.js';
import { OUTPUT_FORMATS } from '../../plan/options/output-formats.js';
import {
  BOOLEAN,
  BYTES,
  type Content,
  INTEGER,
  listOf,
  object,
  orNull,
  type ResponseDescription,
  STRING,
  TIME,
} from './description.js';

export function shapeOfOption(name: OptionName): JsonSchema {
  const definition = OPTIONS[name];
  const shape = definition.type.schema ?? STRING;
  return 'repeatable' in definition ? listOf(shape) : shape;
}

function optionMembers(names: OptionName[]): Record<string, JsonSchema> {
  return Object.fromEntries(names.map((name) => [`${name}?`, shapeOfOption(name)]));
}

/** For an object with further keys that depend on the case. */
function openEnded(shape: JsonSchema): JsonSchema {
  return { ...shape, additionalProperties: true };
}

const CODE: JsonSchema = { title: 'FailureCode', type: 'string', enum: Object.keys(FAILURE_STATUS) };

export const PROBLEM = openEnded(
  object({ type: STRING, title: STRING, status: { type: 'integer' }, code: CODE, detail: STRING }, 'Problem'),
);

export const FAILURE = openEnded(object({ code: CODE, message: STRING }, 'Failure'));

export const WARNINGS = listOf(
  object({ code: STRING, message: STRING, 'count?': INTEGER, 'start?': INTEGER }, 'Warning'),
);
const DIALECT = object(optionMembers(OPTION_NAMES.filter((name) => OPTIONS[name].group === 'input')), 'Dialect');
const POSITION = { start: INTEGER, end: INTEGER, line: INTEGER };

const META_MEMBERS = {
  dialect: DIALECT,
  columns: listOf(object({ name: STRING, label: orNull(STRING), type: STRING, 'unit?': STRING }, 'Column')),
  sourceColumns: listOf(STRING),
  'entries?': listOf(object({ name: STRING, size: INTEGER }, 'Entry')),
  'sheets?': listOf(object({ name: STRING, hidden: BOOLEAN }, 'Sheet')),
  warnings: WARNINGS,
};

const META = object(META_MEMBERS, 'Meta');
const ROW = object({ ...POSITION, data: { type: ['object', 'array'] }, 'extra?': listOf(orNull(STRING)) }, 'Row');
const RECORD_ERROR = object({ code: STRING, message: STRING, raw: STRING, 'column?': STRING });
export const BAD_RECORD = object({ ...POSITION, error: RECORD_ERROR }, 'BadRecord');
const RECORDS = listOf({ anyOf: [ROW, BAD_RECORD] });

const FOOTER = listOf(object({ ...POSITION, fields: listOf(orNull(STRING)) }));

const SUMMARY = object(
  {
    rows: INTEGER,
    errors: INTEGER,
    skipped: INTEGER,
    next: INTEGER,
    nextLine: INTEGER,
    done: BOOLEAN,
    warnings: WARNINGS,
    'footer?': FOOTER,
  },
  'Summary',
);

export const STREAM_LINE: JsonSchema = {
  title: 'StreamLine',
  description: 'One line: `meta` first, then rows and bad records, then `summary`, or `fatal` after a late failure.',
  anyOf: [object({ meta: META }), ROW, BAD_RECORD, object({ summary: SUMMARY }), object({ fatal: FAILURE })],
};

export const ROWS: ResponseDescription = {
  summary: 'The records in the chosen `format`. With `bare`, their values alone.',
  headers: { 'Rowmark-Warnings': 'The codes of the warnings so far, where the format has no place for them.' },
  content: {
    'application/x-ndjson': STREAM_LINE,
    'application/json': { anyOf: [object({ meta: META, records: RECORDS, summary: SUMMARY }), listOf({})] },
    ...Object.fromEntries(
      Object.values(OUTPUT_FORMATS)
        .filter(({ isTable }) => isTable)
        .map(({ contentType, isBinary }) => [contentType, isBinary ? BYTES : STRING]),
    ),
  },
};

export const INSPECTION = object(
  {
    ...META_MEMBERS,
    schema: { type: 'object', description: 'A Frictionless Table Schema.' },
    'footer?': FOOTER,
    preview: RECORDS,
  },
  'Inspection',
);

export const JOB = object(
  {
    id: STRING,
    state: { type: 'string', enum: ['uploading', 'indexing', 'ready', 'failed'] },
    filename: orNull(STRING),
    size: INTEGER,
    indexed: INTEGER,
    rows: INTEGER,
    errors: INTEGER,
    ...META_MEMBERS,
    dialect: orNull(DIALECT),
    createdAt: TIME,
    'upload?': object({ offset: INTEGER, length: orNull(INTEGER) }),
    'failure?': FAILURE,
  },
  'Job',
);

/** A file as the whole body, or in a form whose other parts are options. It may be compressed. */
export const FILE: Content = {
  'application/octet-stream': BYTES,
  'multipart/form-data': openEnded(object({ file: BYTES })),
};

export const UPLOAD_FAILURES: FailureCode[] = [
  'bad_multipart',
  'truncated',
  'timeout',
  'upload_too_large',
  'options_too_large',
  'unsupported_format',
  'bad_gzip',
  'archive_too_large',
  'bad_archive',
  'bad_workbook',
  'entry_required',
  'unknown_entry',
  'unknown_sheet',
  'disk_full',
];

export const READING_FAILURES: FailureCode[] = [
  'record_too_large',
  'footer_too_large',
  'output_too_large',
  'too_many_columns',
  'unsupported_format',
  'bad_quote',
  'bad_encoding',
  'field_count',
  'header_changed',
  'bad_value',
  'too_many_errors',
  'mostly_bad',
  'no_header',
  'unknown_column',
  'missing_column',
  'not_a_boundary',
  'worker_failed',
  'memory_unavailable',
];
