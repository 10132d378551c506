// The npy header holds the row count, so the rows are spooled until the parse ends.

import type { FileHandle } from 'node:fs/promises';
import { elementBytesOf } from '../../../workers/host/conversions.js';
import { copyOf } from '../../../workers/memory/kernel-instance.js';
import { openTemporaryFile } from '../../base/temporary-file.js';
import { MiB } from '../../base/units.js';
import { writeFully } from '../../base/write-fully.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Dtype } from '../../plan/output.js';
import { positionNames } from '../../plan/plan.js';
import { FileSource } from '../input/file-source.js';
import { partsOf } from '../input/source.js';
import type { Parse } from '../pipeline/parse.js';
import type { FormatWriter, Parts } from './format-writer.js';

/** The spool keeps this much in memory, and the rest in a temporary file. */
const MEMORY_BYTES = 8 * MiB;

/**
 * The spool has no backpressure, so a small file with many columns and short rows could fill the disk. A file whose
 * rows are complete grows 8 times at most, or 16 with positions.
 */
const MAX_BYTES_PER_INPUT_BYTE = 100;
const UNCHECKED_BYTES = 64 * MiB;

/** The magic string, and version 1.0. */
const SIGNATURE = Buffer.from('\x93NUMPY\x01\x00', 'latin1');
const HEADER_BYTES = 128;

export const NPY_WRITER: FormatWriter = { parts: npyParts };

async function* npyParts(parse: Parse): Parts {
  const { plan, rowCounts } = parse;
  const first: Buffer[] = [];
  const startOffset = rowCounts.next.offset;
  let spool: FileHandle | undefined;
  let [heldBytes, spooledBytes] = [0, 0];
  try {
    for await (const piece of parse.filledPieces()) {
      heldBytes += piece.length;
      if (heldBytes <= MEMORY_BYTES) {
        first.push(copyOf(piece));
        continue;
      }
      if (heldBytes > UNCHECKED_BYTES + MAX_BYTES_PER_INPUT_BYTE * (rowCounts.next.offset - startOffset)) {
        throw tooSparse(plan.columns.length);
      }
      spool ??= await openTemporaryFile();
      await writeFully(spool, piece, spooledBytes);
      spooledBytes += piece.length;
    }
    yield headerOf(plan.output.dtype, rowCounts.rows, positionNames(plan).length + plan.columns.length);
    yield* first;
    if (spool) yield* partsOf(new FileSource(spool));
  } finally {
    await spool?.close();
  }
}

function tooSparse(columns: number): RowmarkError {
  return new RowmarkError(
    'output_too_large',
    `The array is over ${MAX_BYTES_PER_INPUT_BYTE} times the size of the file, whose rows lack most of its ${columns} columns. Name the wanted ones with select, or pass format=arrow.`,
  );
}

function headerOf(dtype: Dtype, rows: number, columns: number): Buffer {
  const bytes = elementBytesOf(dtype);
  const description = `{'descr': '${bytes === 1 ? '|' : '<'}${dtype[0]}${bytes}', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  const header = Buffer.alloc(HEADER_BYTES, ' ');
  SIGNATURE.copy(header);
  const textAt = header.writeUInt16LE(HEADER_BYTES - SIGNATURE.length - 2, SIGNATURE.length);
  header.write(description, textAt);
  header.write('\n', HEADER_BYTES - 1);
  return header;
}
