// Files, dialects and engine settings for the property tests.

import fc from 'fast-check';
import { STATED } from './engine.js';

/** Checks a property. For a long run: `PROPERTY_SCALE=50 PROPERTY_SEED=7 npx vitest run test/engine --testTimeout 0`. */
export function holds(runs, arbitraries, check) {
  const { PROPERTY_SCALE = 1, PROPERTY_SEED = 1 } = process.env;
  const parameters = {
    numRuns: runs * Number(PROPERTY_SCALE),
    seed: Number(PROPERTY_SEED),
    includeErrorInReport: true,
  };
  return fc.assert(fc.asyncProperty(fc.record(arbitraries), check), parameters);
}

const { constantFrom: oneOf } = fc;
const mostly = (usual, rare, weight = 4) => fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 });
const sometimes = (arbitrary) => mostly(fc.constant(undefined), arbitrary, 2);
const rarely = oneOf(false, false, false, true);
const listOf = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength, size: 'max' });

export const engineSettings = oneOf(
  { workers: 1, chunkBytes: 64 },
  { workers: 3, chunkBytes: 65 },
  { workers: 2, chunkBytes: 300 },
  { workers: 1 },
);

export const smallLimitSettings = oneOf(
  { workers: 2, chunkBytes: 64, maxRecordBytes: 64 },
  { workers: 1, chunkBytes: 150, maxRecordBytes: 100 },
  { workers: 1, maxRecordBytes: 70 },
);

/** Sizes of successive reads. Single bytes cut every CRLF, doubled quote and emoji. */
export const cuts = fc.oneof(fc.constant([1]), listOf(fc.integer({ min: 1, max: 130 }), 6, 1));

const hex = (...texts) => texts.map((text) => Buffer.from(text, 'hex'));

/** Characters of each encoding, with trail bytes that look like `\` or `|` where it has them, and invalid bytes. */
const ENCODINGS = {
  'utf-8': {
    valid: ['é', '日本', '😗', '\ufffd', '\ufeff'],
    invalid: hex('e9', 'ff', 'f09f98', 'eda080', 'c080', '80'),
  },
  'utf-16le': { valid: ['é', '😗', '\u0a0d', '\u2c22', '\u0d00', '\ufffd'], invalid: hex('00d8', '00dc', '41') },
  'utf-16be': { valid: ['é', '😗', '\u0a0d', '\u2c22', '\u0d00', '\ufffd'], invalid: hex('d800', 'dc00', '41') },
  'windows-1252': { valid: hex('e9', '80', '81', 'ff'), invalid: hex('9d') },
  'windows-1253': { valid: hex('e1', '80', 'd9'), invalid: hex('aa', 'ff') },
  shift_jis: { valid: hex('955c', '837c', '82a0', 'b1'), invalid: hex('81', 'fd', 'a0') },
  'euc-jp': { valid: hex('a4a2', '8eb1', '8fb0a1'), invalid: hex('a4', '8f', '8fb0', 'ff') },
  gb18030: { valid: hex('d6d0', '815c', '817c', '9439fc36', '81308130'), invalid: hex('81', '8130', '813081', 'ff') },
  'euc-kr': { valid: hex('b0a1', '8141'), invalid: hex('b0', 'ff', '80') },
  big5: { valid: hex('b35c', 'a47c', 'a440', '8862'), invalid: hex('a4', 'ff', '80') },
};

export const OTHER_ENCODINGS = Object.keys(ENCODINGS).filter((name) => name !== 'utf-8');

function encode(piece, encoding) {
  if (typeof piece !== 'string') return piece;
  if (!encoding.startsWith('utf-16')) return Buffer.from(piece);
  return encoding === 'utf-16le' ? Buffer.from(piece, 'utf16le') : Buffer.from(piece, 'utf16le').swap16();
}

const isUnicode = (encoding) => encoding.startsWith('utf-');

function delimited(encoding) {
  const rareDelimiters = [' ', '||', ', ', ' | ', '  ', ...(isUnicode(encoding) ? ['§', '→←'] : [])];
  const usual = fc.record({
    delimiter: mostly(oneOf(',', ';', '\t', '|'), oneOf(...rareDelimiters), 2),
    quote: oneOf('"', '"', '"', "'", 'none'),
    escape: oneOf('double', 'double', 'double', 'backslash', 'dump'),
    tabsAfterQuotes: rarely,
    leadingDelimiter: oneOf(...Array(7).fill(undefined), true),
    padded: rarely,
    trailingDelimiter: rarely,
    fieldCount: fc.integer({ min: 1, max: 5 }),
  });
  const quotedLines = fc.record({
    delimiter: oneOf(',', ';', '\t'),
    quotedLines: fc.constant(true),
    linePadding: oneOf(undefined, ';', ','),
    tabsAfterQuotes: rarely,
    padded: rarely,
    trailingDelimiter: rarely,
    fieldCount: fc.integer({ min: 1, max: 5 }),
  });
  return mostly(usual, quotedLines, 6);
}

const columnWidths = listOf(fc.integer({ min: 1, max: 9 }), 4, 1);
const fixedWidth = fc.tuple(columnWidths, oneOf(undefined, undefined, 1, 2)).map(([widths, columnGap]) => ({
  delimiter: undefined,
  quote: 'none',
  widths: widths.join(','),
  columnGap,
  fieldCount: widths.length,
}));

function dialectIn(encoding) {
  const reading = fc.record({
    invalidBytes: oneOf('error', 'replace', ...(encoding === 'utf-8' ? ['windows-1252'] : [])),
    headerRows: oneOf(1, 1, 1, undefined, 2, 3),
    headerPrefix: oneOf(undefined, undefined, undefined, '#'),
    unitRows: oneOf(undefined, undefined, undefined, 1, 2),
    rowNames: oneOf(undefined, undefined, undefined, true),
    skipLines: oneOf(0, 0, 0, 1, 3),
    skipFooter: oneOf(undefined, undefined, undefined, 1, 3),
    comment: oneOf('', '', '#', '//'),
    trim: rarely,
    nulls: oneOf('unquoted', 'empty', 'none'),
    nullValue: sometimes(oneOf(['NULL'], ['a', 'NULL', ''])),
    blankRows: oneOf('skip', 'keep'),
    ragged: oneOf('error', 'allow'),
  });
  return fc
    .tuple(mostly(delimited(encoding), fixedWidth, 8), reading)
    .map(([grammar, rest]) => ({
      ...STATED,
      encoding,
      ...grammar,
      ...rest,
      header: rest.headerRows !== undefined,
      unitRows: rest.headerRows && rest.unitRows,
    }))
    .map((options) =>
      options.escape === 'dump' ? { ...options, nullValue: ['\\N', ...(options.nullValue ?? [])] } : options,
    );
}

/** A line as a spreadsheet saves it: cut at its own delimiter, with quotes around each cell that needs them. */
function wrap(pieces, linePadding) {
  const cells = [[]];
  for (const piece of pieces.filter((each) => each !== '')) {
    if (piece === linePadding) cells.push([]);
    else cells.at(-1).push(piece);
  }
  const doubled = (piece) => (typeof piece === 'string' ? piece.replaceAll('"', '""') : piece);
  return cells.flatMap((cell) => [...(cell.length > 0 ? ['"', ...cell.map(doubled), '"'] : []), linePadding ?? '']);
}

/** A table as a list of pieces, each a string or raw bytes. */
function tableIn(options) {
  const { encoding, delimiter = ' ', quote, escape: escaping, fieldCount, trailingDelimiter, comment } = options;
  const { leadingDelimiter, quotedLines, linePadding } = options;
  const words = ['a', 'NULL', '12', 'extra', '__proto__', 'a_2', 'column_2', 'a longer run of plain text'];
  const text = mostly(oneOf(...words, ...ENCODINGS[encoding].valid), oneOf(' ', '\t', '\0', '\x1f', '\x1a', '#'), 6);
  const lineEnd = oneOf('\n', '\n', '\r\n', '\r');
  const mark = quote === 'none' ? '"' : quote;
  const escapes = escaping === 'double' ? ['\\'] : [`\\${mark}`, `\\${delimiter}`, '\\\\', '\\n'];
  if (escaping === 'dump') escapes.push('\\N', '\\N', '\\\\N', '\\\n', '\\\r\n', '\r', '\\0', '\\Z', '\\t', '\\.');
  if (linePadding) escapes.push(linePadding, linePadding);

  const unquoted = listOf(mostly(text, oneOf(...escapes), escaping === 'dump' ? 2 : 9), 2);
  const inQuotes = listOf(fc.oneof(text, text, lineEnd, oneOf(mark + mark, delimiter, ...escapes)), 4);
  const quoted = inQuotes.map((pieces) => [mark, ...pieces, mark]);
  const field = mostly(
    mostly(unquoted, quoted, 2),
    quoted.chain((pieces) => oneOf([' ', ...pieces, '  '], [...pieces, '\t'])),
    20,
  );
  const plainRow = listOf(field, fieldCount, fieldCount).map((fields) => [
    leadingDelimiter ? delimiter : '',
    ...fields.flatMap((pieces, index) => (index ? [delimiter, ...pieces] : pieces)),
    trailingDelimiter ? delimiter : '',
  ]);
  const row = quotedLines
    ? mostly(
        plainRow.map((pieces) => wrap(pieces, linePadding)),
        plainRow,
      )
    : plainRow;
  const filler = oneOf([], [' '], [delimiter, ' ', delimiter], [comment, 'a', delimiter, mark]);
  const table = listOf(fc.tuple(mostly(row, filler, 7), lineEnd), 25).map((lines) => lines.flat(2));
  const debris = fc.oneof(
    oneOf(mark, mark, delimiter, delimiter[0], '\\', ' ', ''),
    lineEnd,
    oneOf(...ENCODINGS[encoding].invalid),
  );
  return { table, debris, noise: listOf(fc.oneof(debris, debris, text), 150) };
}

function fileIn(options) {
  const { encoding } = options;
  const { table, debris, noise } = tableIn(options);
  const parts = fc.record({
    start: oneOf('', '', isUnicode(encoding) ? '\ufeff' : ''),
    pieces: mostly(table, noise),
    damage: listOf(fc.tuple(fc.nat(400), fc.nat(1), debris), 6),
    cutOff: oneOf(0, 0, 1, 2),
    end: oneOf('', '', '', '\x1a', ...hex('1a')),
  });
  return parts.map(({ start, pieces, damage, cutOff, end }) => {
    const damaged = pieces.slice(0, pieces.length - cutOff);
    for (const [at, removed, piece] of damage) damaged.splice(at % (damaged.length + 1), removed, piece);
    return Buffer.concat([start, ...damaged, end].map((piece) => encode(piece, encoding)));
  });
}

/** A dialect and a file in it, usually with some damage. The file is in hex, so that a failure can be replayed. */
export function filesIn(...encodings) {
  return oneOf(...encodings)
    .chain(dialectIn)
    .chain((options) => fileIn(options).map((file) => ({ options, hex: file.toString('hex') })));
}

export const anyFile = fc.oneof(filesIn('utf-8'), filesIn(...OTHER_ENCODINGS));

export const outputOptions = fc
  .tuple(
    oneOf(
      { onError: 'report' },
      { onError: 'skip' },
      { onError: 'fail' },
      { onError: 'report', format: 'report' },
      { onError: 'skip', bare: true },
      { onError: 'fail', bare: true },
    ),
    fc.record({ shape: oneOf('object', 'array'), maxErrors: sometimes(fc.nat(6)), limit: sometimes(fc.nat(20)) }),
    sometimes(
      fc.record({
        column: fc.constant(['x', 'y', 'extra']),
        select: fc.shuffledSubarray(['x', 'y', 'extra'], { minLength: 1 }),
      }),
    ),
  )
  .map((parts) => Object.assign({}, ...parts));
