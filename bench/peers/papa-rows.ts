// CSV in, one JSON object a row out, with null for an empty cell. Unlike Rowmark it writes no positions.
import { EventEmitter } from 'node:events';
import type { Readable } from 'node:stream';
import Papa from 'papaparse';

/** Turns batches of records into NDJSON. The first record of all names the columns. */
function ndjsonWriter(): (records: string[][]) => string {
  let columns: string[] | undefined;
  // One object is filled again for each row: quicker than `header: true`, which grows a new one key by key.
  let row: Record<string, string | null> = {};
  return (records) => {
    let lines = '';
    for (const cells of records) {
      if (!columns) {
        columns = cells;
        row = Object.fromEntries(columns.map((name) => [name, null]));
        continue;
      }
      let index = 0;
      for (const name of columns) row[name] = cells[index++] || null;
      lines += `${JSON.stringify(row)}\n`;
    }
    return lines;
  };
}

/** Papa Parse guesses the delimiter and the line end unless a delimiter is given. */
export function textToNdjson(text: string, delimiter: string | undefined): string {
  const dialect = delimiter ? { delimiter, newline: '\n' as const } : {};
  return ndjsonWriter()(Papa.parse<string[]>(text, { ...dialect, skipEmptyLines: true }).data);
}

export async function* streamToNdjson(input: Readable): AsyncGenerator<string> {
  const toNdjson = ndjsonWriter();
  let lines = '';
  // Papa Parse's duplex stream pushes a row at a time, and its `chunk` mode reads with no backpressure.
  // Feeding that mode by hand keeps the batches, and reads only as fast as the lines are taken.
  const feed = Object.assign(new EventEmitter(), { readable: true, read: () => null });
  Papa.parse<string[]>(feed as unknown as Readable, {
    delimiter: ',',
    newline: '\n',
    chunk: ({ data }) => {
      lines += toNdjson(data);
    },
    complete: () => {},
    error: (error) => input.destroy(error),
  });

  for await (const text of input.setEncoding('utf8')) {
    feed.emit('data', text);
    yield lines;
    lines = '';
  }
  feed.emit('end');
  yield lines;
}
