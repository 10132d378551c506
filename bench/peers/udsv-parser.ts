import { inferSchema, initParser, type Parser } from 'udsv';

/** Every column as text, with null for an empty cell. `opening` holds the header. */
export function parserFor(opening: string): Parser {
  // The quote is left unstated: uDSV then takes a faster path through each chunk that has none.
  const schema = inferSchema(opening, { col: ',', row: '\n' });
  for (const column of schema.cols) column.type = 's';
  return initParser(schema);
}
