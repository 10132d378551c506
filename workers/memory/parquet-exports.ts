type Address = number;

/** What workers/kernel/parquet/ exports. The kernel's own files say what each does. */
export interface ParquetExports {
  gatherPlain(
    slot: Address,
    kind: Address,
    stride: number,
    rows: number,
    width: number,
    out: Address,
    count: Address,
  ): Address;
  gatherLevels(kind: Address, stride: number, rows: number, out: Address): Address;
  moveBytes(start: Address, end: Address, out: Address): Address;
  packBits(from: Address, count: number, out: Address): Address;

  findIntegerBounds(start: Address, end: Address, width: number, bounds: Address): void;
  findDoubleBounds(start: Address, end: Address, bounds: Address): void;
  findTextBounds(start: Address, end: Address, bounds: Address): void;

  openDictionary(table: Address, slotCount: number, values: Address, valuesEnd: Address): void;
  indexValues(start: Address, end: Address, width: number, indices: Address): Address;
  writeIndices(start: Address, end: Address, bits: number, out: Address): Address;
  dictionarySize: { readonly value: number };
  dictionaryEnd: { readonly value: Address };

  compressSnappy(start: Address, end: Address, table: Address, out: Address): Address;
  writeVarint(out: Address, value: number): Address;
}
