// Rowmark's engine on the same terms as its peers: what `rowmark parse` does, in a process that stays.
import { open } from 'node:fs/promises';
import type * as Writing from '../../dist/src/base/write-fully.js';
import type * as Engines from '../../dist/src/engine/engine.js';
import type * as FileSources from '../../dist/src/engine/input/file-source.js';
import type * as Rendering from '../../dist/src/engine/output/render.js';
import type * as Options from '../../dist/src/plan/options/options.js';
import { serveConversions } from '../harness/conversion.js';
import { productFile } from '../harness/product.js';

const { Engine }: typeof Engines = await import(productFile('src/engine/engine.js').href);
const { FileSource }: typeof FileSources = await import(productFile('src/engine/input/file-source.js').href);
const { render }: typeof Rendering = await import(productFile('src/engine/output/render.js').href);
const { writeFully }: typeof Writing = await import(productFile('src/base/write-fully.js').href);
const { readOptions }: typeof Options = await import(productFile('src/plan/options/options.js').href);

/** Arrow has no positions here, as the peers write none. */
const OPTIONS: Record<string, Record<string, string>> = {
  arrow: { bare: 'true' },
  npy: { header: 'false', dtype: 'uint8' },
};

const engine = new Engine();
process.once('disconnect', () => engine.close());

serveConversions(async ({ input, output, format, fields, types }) => {
  const schema = fields && { schema: JSON.stringify({ fields }) };
  const given = { delimiter: ',', header: 'true', format, ...schema, ...(types && { types }), ...OPTIONS[format] };
  const parse = await engine.open(new FileSource(await open(input)), readOptions(Object.entries(given)));
  const file = await open(output, 'w');
  for await (const part of render(parse).parts) await writeFully(file, part, null);
  await file.close();
  await parse.close();
});
