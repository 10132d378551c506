// The library's public face. All that stands here is promised for good.

export type { Meta } from './engine/meta.js';
export type { Summary } from './engine/tally.js';
export type { Input } from './library/input.js';
export { type Inspection, inspect } from './library/inspect.js';
export { type ParseOptions, parse, type Records } from './library/parse.js';
export type { BadRecord, Row, Value } from './library/records.js';
export { type WriteOptions, write } from './library/write.js';
export { RowmarkError } from './schema/failure.js';
export type { TableSchema } from './schema/values/field.js';
