// uDSV's objects, from a stream of the file.
import { createReadStream } from 'node:fs';
import type { Parser } from 'udsv';
import { serveConversions } from '../harness/conversion.js';
import { ObjectSink } from '../harness/object-sink.js';
import { parserFor } from './udsv-parser.js';

serveConversions(async (conversion) => {
  const sink = new ObjectSink(conversion);
  let parser: Parser | undefined;
  for await (const text of createReadStream(conversion.input, 'utf8')) {
    parser ??= parserFor(text);
    parser.chunk<Record<string, unknown>>(text, parser.typedObjs, sink.take);
  }
  parser?.end();
  sink.close();
});
