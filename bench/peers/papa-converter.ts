// CSV to CSV in batches of arrays, which is Papa Parse's quickest form.
import { closeSync, createReadStream, openSync, writeFileSync } from 'node:fs';
import Papa from 'papaparse';
import { serveConversions } from '../harness/conversion.js';

serveConversions(async ({ input, output }) => {
  const file = openSync(output, 'w');
  await new Promise((complete, error) => {
    Papa.parse<string[]>(createReadStream(input, 'utf8'), {
      delimiter: ',',
      newline: '\n',
      chunk: ({ data }) => {
        if (data.length > 0) writeFileSync(file, `${Papa.unparse(data, { newline: '\n' })}\n`);
      },
      complete,
      error,
    });
  });
  closeSync(file);
});
