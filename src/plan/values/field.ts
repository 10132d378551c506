import type { DateOrder } from './common-dates.js';
import type { Notation } from './notation.js';
import type { FieldType } from './value.js';

/** A default, bound or enum member in a schema: in the column's own format, or in JSON's or ISO 8601's. */
export type SchemaValue = string | number | boolean;

export interface Constraints {
  required?: boolean;
  enum?: SchemaValue[];
  minimum?: SchemaValue;
  maximum?: SchemaValue;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
}

/** How a column's cells are read: a Table Schema field without its names. */
export interface FieldRule {
  type: FieldType;
  format?: string;
  decimalChar?: string;
  groupChar?: string;
  /** With `false`, a number may have affixes such as a currency, and its sign may be `(85)`, `85-` or `85 DR`. */
  bareNumber?: boolean;
  /** The only affixes that such a number may have. Without this list it may have any. */
  affixes?: string[];
  trueValues?: string[];
  falseValues?: string[];
  missingValues?: string[];
  constraints?: Constraints;
  default?: SchemaValue;
  /** Refuses a number that may be a code, or that a float would change. */
  strict?: boolean;
  /** For a time, its precision in Arrow: `us` or `ns`. For any other type a description, such as `kg` or `$`. */
  unit?: string;
  /** The language of the month and weekday names in `format`. English names are always read. */
  dateLocale?: string;
  /** The first of the hundred years that a two-digit year stands for. */
  firstYear?: number;
  /** The zone of a datetime that has none. It comes from the options. */
  timeZone?: string;
  /** For `format: "any"`. It comes from the options. */
  dateOrder?: DateOrder;
  /** The text is a sheet's, so a number written as `1.234` is a cell's, whatever the separators are. */
  readsCellNumbers?: boolean;
  /** The text is a sheet's, so ISO 8601 is read as well as `format`. */
  readsCellDates?: boolean;
  /** For a load. It comes from the type of the table's column. */
  notation?: Notation;
}

export const TRUE_VALUES = ['true', 'True', 'TRUE', '1'];
export const FALSE_VALUES = ['false', 'False', 'FALSE', '0'];
