// examples.test.ts checks what the commands of docs/getting-started.md print. This checks what they leave in PostgreSQL.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { codeBlocksOf } from '../support/page-examples.js';
import { createDatabase } from '../support/postgres.js';
import { MAIN, startProcess, temporaryFolder } from '../support/service.js';

const PAGE = 'docs/getting-started.md';
const ROWS_AS_MARKDOWN = `
  select format('| %s | %s | %s | %s |', id, replace(customer, chr(10), '<br>'), ordered, total) as line
  from orders order by id`;

test('the first load leaves the rows that the page shows', async () => {
  const blocks = codeBlocksOf(PAGE);
  const { url, query } = await createDatabase();
  await query(blocks.find(({ language }) => language === 'sql').code);

  const commands = blocks.flatMap(({ code }) => code.match(/(?<=^\$ )(?:.*\\\n)*.*/gm) ?? []);
  const firstLoad = commands.findIndex((command) => command.startsWith('rowmark load'));
  const script = [`rowmark() { "${process.execPath}" "${MAIN}" "$@"; }`, ...commands.slice(0, firstLoad + 1)];
  const env = { ...process.env, ROWMARK_TARGET_SHOP: url };
  const { exited, output } = startProcess('bash', ['-ec', script.join('\n')], { cwd: temporaryFolder(), env });
  expect(await exited, output.stderr).toBe(0);

  const shown = readFileSync(PAGE, 'utf8').match(/^\| \d+ \|.*/gm);
  expect((await query(ROWS_AS_MARKDOWN)).map(({ line }) => line)).toEqual(shown);
});
