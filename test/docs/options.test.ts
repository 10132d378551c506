import { expect, test } from 'vitest';
import { describeBytes, KiB } from '../../src/base/units.js';
import { flagOf, variableOf } from '../../src/cli/terminal/flags.js';
import { SERVICE_SETTINGS } from '../../src/http/settings.js';
import { OPTIONS } from '../../src/plan/options/options.js';

const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

const optionTable = (wanted) =>
  table(
    ['option', 'values', 'default', 'meaning'],
    Object.entries(OPTIONS)
      .filter(([, { group }]) => group === wanted)
      .map(([name, { type, repeatable, defaultText, summary }]) => [
        `\`${name}\``,
        type.expects + (repeatable ? '; repeatable' : ''),
        defaultText,
        summary,
      ]),
  );

const settingTable = table(
  ['flag', 'variable', 'default', 'meaning'],
  Object.entries(SERVICE_SETTINGS).map(([name, setting]) => [
    `\`${flagOf(name)}\``,
    `\`${variableOf(name)}\``,
    setting.defaultText ??
      (name.endsWith('Bytes') && setting.default >= KiB ? describeBytes(setting.default) : setting.default),
    setting.summary,
  ]),
);

const page = `<!-- Made from src/plan/options/options.ts and the settings by \`npx vitest run test/docs --update\`. -->

# Options and settings

An option has the same name everywhere: \`?skipLines=2\` in a URL is \`--skip-lines 2\` on the command line.
[How a file is read](grammar.md) has the details.

## Reading the file

${optionTable('input')}

## Choosing records

${optionTable('window')}

## Types

${optionTable('types')}

## Output

${optionTable('output')}

## Writing CSV and TSV

${optionTable('writing')}

## Settings

\`rowmark serve\` takes all of these. The other commands take those about workers and sizes. A flag wins over its
variable, and sizes are given in bytes.

${settingTable}
`;

test('docs/options.md says what the definitions say', async () => {
  await expect(page).toMatchFileSnapshot('../../docs/options.md');
});
