import { Halt, MAX_SHEET_ROWS, MAX_XML_DEPTH, Pass, Progress } from '../../../../workers/kernel/xlsx/codes.js';
import { MiB } from '../../../base/units.js';
import { RowmarkError } from '../../../failures/failure.js';

const SAVE_AGAIN = 'Open the workbook in a spreadsheet program and save it again, as .xlsx or as CSV.';

const CAUSES: Partial<Record<Halt, string>> = {
  [Halt.Doctype]: 'the XML has a DOCTYPE, which no workbook needs and Rowmark does not read',
  [Halt.UnknownEntity]: 'the XML has an unknown entity or an invalid character reference',
  [Halt.TooDeep]: `the XML is nested more than ${MAX_XML_DEPTH} deep`,
  [Halt.Misplaced]: 'the XML has an element that does not belong there',
  [Halt.BadAttribute]: `a type, a style or a reference is invalid, or lies past column XFD or row ${MAX_SHEET_ROWS}`,
  [Halt.RowOutOfOrder]: 'the row is repeated or out of order',
  [Halt.CellOutOfOrder]: 'the cell is repeated, out of order or in another row',
  [Halt.BadStringIndex]: 'the cell refers to a shared string that the workbook does not have',
};

/** As in `AB12`. Both count from 1. */
export function cellName(row: number, column: number): string {
  let letters = '';
  for (let left = column; left > 0; left = Math.floor((left - 1) / 26)) {
    letters = String.fromCharCode(65 + ((left - 1) % 26)) + letters;
  }
  return `${letters}${row}`;
}

function placeIn(subject: string, pass: Pass, progress: Uint32Array): string {
  const [done, row, column] = [progress[Progress.Row], progress[Progress.FaultRow], progress[Progress.FaultColumn]];
  if (row) return column ? `${subject}, cell ${cellName(row, column)}` : `${subject}, row ${row}`;
  return done ? `${subject}, after ${pass === Pass.Strings ? 'string' : 'row'} ${done}` : subject;
}

export function faultIn(subject: string, pass: Pass, halt: Halt, progress: Uint32Array): RowmarkError {
  const cause = CAUSES[halt] ?? 'the XML is malformed';
  return new RowmarkError('bad_workbook', `${placeIn(subject, pass, progress)}: ${cause}. ${SAVE_AGAIN}`);
}

export function cutShort(subject: string, pass: Pass, progress: Uint32Array): RowmarkError {
  return new RowmarkError('bad_workbook', `${placeIn(subject, pass, progress)}: the XML ends too soon. ${SAVE_AGAIN}`);
}

export function stepTooLarge(subject: string, pass: Pass, progress: Uint32Array, maxBytes: number): RowmarkError {
  return new RowmarkError(
    'archive_too_large',
    `${placeIn(subject, pass, progress.with(Progress.FaultColumn, 0))}: one row or string is larger than ${maxBytes / MiB} MiB. Shorten it, or save the sheet as CSV.`,
  );
}

export function tooManyStrings(maxBytes: number): RowmarkError {
  return new RowmarkError(
    'archive_too_large',
    `The workbook's shared strings take more than ${maxBytes / MiB} MiB. Split the workbook, or save the sheet as CSV.`,
  );
}

export function tooSparse(subject: string, farthestCell: string, rows: number): RowmarkError {
  return new RowmarkError(
    'archive_too_large',
    `${subject}: cell ${farthestCell} lies so far to the right that the table's ${rows} rows would be almost all empty cells. Delete the cells beside the table.`,
  );
}
