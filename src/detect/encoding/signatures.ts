// Files that people send by mistake. Each signature includes bytes that no table has, as a header may start with "PK".

import { RowmarkError } from '../../failures/failure.js';

interface Format {
  /** The failure's `format`. */
  id: string;
  name: string;
  wayOut: string;
}

/** The patterns are matched against this many first bytes, one character a byte. */
const HEAD_BYTES = 265;

const SAVE_AS = 'Save it as xlsx or CSV, and send that.';
const EXPORT = 'Export the table as CSV, and send that.';
const UNPACK = 'Unpack it and send the delimited file inside, as it is, in ZIP or compressed once.';
const SEND_TEXT = 'Send the table as delimited text, such as CSV.';

const format = (id: string, name: string, wayOut: string): Format => ({ id, name, wayOut });
const image = (id: string): Format => format(id, `a ${id.toUpperCase()} image`, SEND_TEXT);

/** Excel keeps an encrypted xlsx in an OLE file too. */
const OLE = format(
  'xls',
  'an old Excel workbook (xls), a workbook with a password or another OLE document',
  'Save it as xlsx or CSV, without a password, and send that.',
);

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: control bytes are what tells these formats from text
const SIGNATURES: [RegExp, Format][] = [
  [/^\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1/, OLE],
  [/^\x09(\0\x04|[\x02\x04]\x06)\0..[\x10\x20\x40\0][\0\x01]/s, format('xls', 'an old Excel worksheet (xls)', SAVE_AS)],
  [/^PAR1(\x15[\0-\x06]|[\0-\x08\x0e-\x1f].{0,31}\0)/s, format('parquet', 'a Parquet file', EXPORT)],
  [/^(ARROW1\0\0|\xff{4}..\0\0[\x04-\x20]\0\0\0)/s, format('arrow', 'an Arrow file', EXPORT)],
  [/^SQLite format 3\0/, format('sqlite', 'a SQLite database', EXPORT)],
  [/^%PDF-\d\.\d *[\r\n%]/, format('pdf', 'a PDF document', SEND_TEXT)],
  [/^\x89PNG\r\n\x1a\n/, image('png')],
  [/^\xff\xd8\xff[\xc0-\xfe][\0-\x08]|^\xff\xd8\xff[\xe0-\xef]..[A-Z][\w ]{2,15}\0/s, image('jpeg')],
  [/^GIF8[79]a.{0,6}[\0-\x08]/s, image('gif')],
  [/^RIFF.{4}WEBPVP8/s, format('webp', 'a WebP image', SEND_TEXT)],
  [/^(II[*+]\0|MM\0[*+]).{0,7}[\0-\x08]/s, image('tiff')],
  [/^BM.{8}..\0\0[\x0c\x10(48@l|]\0\0\0/s, image('bmp')],
  [/^.{257}ustar(\x0000| {2}\0)/s, format('tar', 'a tar archive', UNPACK)],
  [/^7z\xbc\xaf\x27\x1c/, format('7z', 'a 7z archive', UNPACK)],
  [/^Rar!\x1a\x07/, format('rar', 'a RAR archive', UNPACK)],
  [/^\x04\x22\x4d\x18/, format('lz4', 'compressed with lz4', UNPACK)],
  // The outer layer of these is gone before detection.
  [/^PK(\x03\x04|\x05\x06|\x07\x08)/, format('zip', 'a ZIP archive inside another layer', UNPACK)],
  [/^BZh[1-9](1AY&SY|\x17rE8P\x90)/, format('bzip2', 'compressed with bzip2 inside another layer', UNPACK)],
  [/^\xfd7zXZ\0/, format('xz', 'compressed with xz inside another layer', UNPACK)],
  [/^\x28\xb5\x2f\xfd/, format('zstd', 'compressed with zstd inside another layer', UNPACK)],
  [/^\x1f\x8b\x08/, format('gzip', 'compressed with gzip inside another layer', UNPACK)],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: the table ends here

/** Clears a table with one match, rather than one for each format. */
const ANY_SIGNATURE = new RegExp(SIGNATURES.map(([{ source }]) => source).join('|'), 's');

export function refuseKnownFormats(bytes: Buffer): void {
  const head = bytes.toString('latin1', 0, HEAD_BYTES);
  if (!ANY_SIGNATURE.test(head)) return;
  const signed = SIGNATURES.find(([signature]) => signature.test(head))?.[1];
  if (!signed) return;
  const { id, name, wayOut } = signed;
  throw new RowmarkError('unsupported_format', `The file is ${name}, not delimited text. ${wayOut}`, { format: id });
}
