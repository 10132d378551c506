// Fills a Uint8Array from a matrix, and writes its bytes. Unlike Rowmark it does not check that a value fits.
import { readFileSync, writeFileSync } from 'node:fs';
import { inferSchema, initParser } from 'udsv';
import { serveConversions } from '../harness/conversion.js';

serveConversions(({ input, output }) => {
  const text = readFileSync(input, 'latin1');
  const parser = initParser(inferSchema(text, { header: () => [], col: ',', row: '\n', encl: '' }, 1));
  // A value and its comma take two characters at least.
  const matrix = new Uint8Array(Math.ceil(text.length / 2));
  let filled = 0;
  // Quicker than `typedArrs`, which compiles a function with a term for each column.
  parser.stringArrs<string[]>(text, (cells) => {
    for (const cell of cells) matrix[filled++] = Number(cell);
  });
  writeFileSync(output, matrix.subarray(0, filled));
});
