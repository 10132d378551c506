import type { Layout } from '../schema/layout.js';
import type { Options } from '../schema/options.js';
import type { Limits } from '../schema/settings.js';
import type { Sample } from './sample-text.js';

/** The types that the sample's rows suggest. `sample` starts where the data does. */
export function inferTypes(
  _sample: Sample,
  layout: Layout,
  _options: Options,
  _limits: Limits,
): Required<Layout>['inferred'] {
  return { schema: { fields: layout.sourceColumns.map((name) => ({ name, type: 'string' })) }, warnings: [] };
}
