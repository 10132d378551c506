// Rowmark's library, with no options.
import type * as Library from '../../dist/src/index.js';
import { serveConversions } from '../harness/conversion.js';
import { ObjectSink } from '../harness/object-sink.js';
import { productFile } from '../harness/product.js';

const { parse }: typeof Library = await import(productFile('src/index.js').href);

serveConversions(async (conversion) => {
  const sink = new ObjectSink(conversion);
  for await (const batch of parse(conversion.input).batches()) for (const row of batch) sink.take(row);
  sink.close();
});
