// The library's public face. All that stands here is promised for good.

export type { Meta } from './engine/output/meta.js';
export type { Summary } from './engine/pipeline/row-counts.js';
export { RowmarkError } from './failures/failure.js';
export type { Input } from './library/input.js';
export { type Inspection, inspect } from './library/inspect.js';
export { type ParseOptions, parse, type Records } from './library/parse.js';
export type { BadRecord, Row, Value } from './library/records.js';
export { type WriteOptions, write } from './library/write.js';
export type { TableSchema } from './plan/table-schema/schema.js';
