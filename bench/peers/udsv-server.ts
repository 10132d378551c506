// CSV in, one JSON object a row out, with null for an empty cell. Unlike Rowmark it writes no positions.
import type { IncomingMessage } from 'node:http';
import type { Parser } from 'udsv';
import { serve } from './streaming-server.js';
import { parserFor } from './udsv-parser.js';

async function* toNdjson(request: IncomingMessage): AsyncGenerator<string> {
  let parser: Parser | undefined;
  let unparsed = '';
  let lines = '';
  const addRow = (row: Record<string, unknown>): void => {
    lines += `${JSON.stringify(row)}\n`;
  };

  for await (const text of request.setEncoding('utf8')) {
    unparsed += text;
    const headerIsCut = !parser && !unparsed.includes('\n');
    if (headerIsCut) continue;
    parser ??= parserFor(unparsed);
    parser.chunk<Record<string, unknown>>(unparsed, parser.typedObjs, addRow);
    yield lines;
    unparsed = '';
    lines = '';
  }
  parser?.end();
  yield lines;
}

serve(toNdjson);
