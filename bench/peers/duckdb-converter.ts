// DuckDB on all cores, told the dialect and the columns so that it samples nothing. It keeps the rows' order.
import { DuckDBInstance } from '@duckdb/node-api';
import { serveConversions } from '../harness/conversion.js';

const TYPES = {
  string: 'VARCHAR',
  integer: 'BIGINT',
  number: 'DOUBLE',
  boolean: 'BOOLEAN',
  date: 'DATE',
  datetime: 'TIMESTAMPTZ',
};

const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const connection = await instance.connect();

serveConversions(async ({ input, output, format, fields = [] }) => {
  const columns = fields.map(({ name, type }) => `${literal(name)}: '${TYPES[type]}'`).join(', ');
  const dialect = `auto_detect = false, header = true, delim = ',', quote = '"', escape = '"', new_line = '\\n'`;
  const run = (parallel: boolean): Promise<unknown> => {
    const rows = `SELECT * FROM read_csv(${literal(input)}, ${dialect}, columns = {${columns}}, parallel = ${parallel})`;
    // A query's result is several times quicker to fill than a table.
    return connection.run(
      format === 'none'
        ? rows
        : `COPY (${rows}) TO ${literal(output)} (FORMAT ${format === 'parquet' ? format : 'json'})`,
    );
  };
  // Its parallel reader gives up on some files with line ends in quotes, and then asks for this.
  await run(true).catch((error: unknown) =>
    String(error).includes('parallel = false') ? run(false) : Promise.reject(error),
  );
});
