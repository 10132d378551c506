// Reads Rowmark's binary outputs back, with none of the code that wrote them.

import { tableFromIPC } from 'apache-arrow';
import { expect } from 'vitest';
import { render } from '../../src/engine/output/render.js';
import { checked, engineWith, sourceOf } from './engine.js';

export const schemaOf = (types: Record<string, string | object>) =>
  JSON.stringify({
    fields: Object.entries(types).map(([name, type]) => ({ name, ...(typeof type === 'string' ? { type } : type) })),
  });

/** The engine's whole output. */
export async function outputOf(file: string | Buffer, options, settings: object = { workers: 2 }) {
  const parse = await engineWith(settings).open(sourceOf(Buffer.from(file)), checked(options));
  try {
    const parts: Buffer[] = [];
    for await (const part of render(parse).parts) parts.push(Buffer.from(part));
    return Buffer.concat(parts);
  } finally {
    await parse.close();
  }
}

/** Times and timestamps come as their stored counts, as apache-arrow would round the latter to milliseconds. */
export function readArrow(bytes: Uint8Array) {
  const { schema, batches } = tableFromIPC(bytes);
  const { fields } = schema;
  const rows = batches.flatMap((batch) => {
    const columns = fields.map((_, index) => batch.getChildAt(index));
    const cellOf = (column, row: number) => {
      if (!column.isValid(row)) return null;
      const [{ values, valueOffsets }] = column.data;
      // Its own decoder would also drop a U+FEFF at the start of a value.
      if (valueOffsets) return Buffer.from(values.subarray(valueOffsets[row], valueOffsets[row + 1])).toString();
      return values instanceof BigInt64Array ? values[row] : column.get(row);
    };
    return Array.from({ length: batch.numRows }, (_, row) => columns.map((column) => cellOf(column, row)));
  });
  const batchSizes = batches.map(({ numRows }) => numRows).filter(Boolean);
  return { names: fields.map(({ name }) => name), types: fields.map(({ type }) => String(type)), rows, batchSizes };
}

const ARRAYS = {
  '|u1': Uint8Array,
  '|i1': Int8Array,
  '<u2': Uint16Array,
  '<i2': Int16Array,
  '<u4': Uint32Array,
  '<i4': Int32Array,
  '<u8': BigUint64Array,
  '<i8': BigInt64Array,
  '<f4': Float32Array,
  '<f8': Float64Array,
};

/** `values` is a typed array, row after row. */
export function readNpy(bytes: Buffer) {
  expect(bytes.toString('latin1', 0, 8)).toBe('\x93NUMPY\x01\x00');
  const dataStart = 10 + bytes.readUInt16LE(8);
  expect(dataStart % 64).toBe(0);
  const syntax = /^\{'descr': '(...)', 'fortran_order': False, 'shape': \((\d+), (\d+)\), \} *\n$/;
  const [, descr, ...sizes] = syntax.exec(bytes.toString('latin1', 10, dataStart));
  const shape = sizes.map(Number);
  const values = new ARRAYS[descr](new Uint8Array(bytes.subarray(dataStart)).buffer);
  expect(values.length).toBe(shape[0] * shape[1]);
  return { shape, values };
}
