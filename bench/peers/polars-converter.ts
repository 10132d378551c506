// Polars' streaming engine on all cores, told the columns so that it infers nothing. It keeps the rows' order.
import pl from 'nodejs-polars';
import { serveConversions } from '../harness/conversion.js';

const TYPES = {
  string: pl.Utf8,
  integer: pl.Int64,
  number: pl.Float64,
  boolean: pl.Bool,
  date: pl.Date,
  datetime: pl.Datetime('us'),
};

serveConversions(async ({ input, output, format, fields = [] }) => {
  const schema = Object.fromEntries(fields.map(({ name, type }) => [name, TYPES[type]]));
  const rows = pl.scanCSV(input, { schema, rechunk: false });
  // Snappy is what the others write, and is faster than Polars' default, zstd.
  const sink =
    format === 'parquet'
      ? rows.sinkParquet(output, { compression: 'snappy', statistics: true })
      : format === 'arrow'
        ? rows.sinkIpc(output)
        : rows.sinkNdJson(output);
  await sink.collect({ streaming: true });
});
