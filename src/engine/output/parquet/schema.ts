import type { unconvertStatistics } from 'hyparquet-writer/src/unconvert.js';
import { type Conversion, nanosPerUnit } from '../../../../workers/host/conversions.js';
import { PHYSICAL_TYPES, type PhysicalType } from '../../../../workers/output/parquet/batch.js';
import { givesInstants } from '../../../plan/values/date-pattern.js';

type SchemaElement = Parameters<typeof unconvertStatistics>[1];

export type ParquetColumn = Pick<SchemaElement, 'name' | 'logical_type' | 'converted_type'> & { type: PhysicalType };

export function parquetColumnOf(name: string, conversion: Conversion): ParquetColumn {
  return { name, type: PHYSICAL_TYPES[conversion.type], ...annotationsOf(conversion) };
}

/** A converted type is the older form of a logical type, which some readers still need. Not every type has one. */
function annotationsOf(conversion: Conversion): Pick<ParquetColumn, 'logical_type' | 'converted_type'> {
  const unit = nanosPerUnit(conversion) === 1 ? 'NANOS' : 'MICROS';
  switch (conversion.type) {
    case 'string':
      return { logical_type: { type: 'STRING' }, converted_type: 'UTF8' };
    case 'date':
      return { logical_type: { type: 'DATE' }, converted_type: 'DATE' };
    case 'time':
      return { logical_type: { type: 'TIME', isAdjustedToUTC: false, unit } };
    case 'datetime': {
      const isAdjustedToUTC = givesInstants(conversion);
      return {
        logical_type: { type: 'TIMESTAMP', isAdjustedToUTC, unit },
        converted_type: isAdjustedToUTC && unit === 'MICROS' ? 'TIMESTAMP_MICROS' : undefined,
      };
    }
    default:
      return {};
  }
}
