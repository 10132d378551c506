// Runs every `console` block of the README and the docs: a line that starts with `$ ` is a command, and the lines under
// it are what it prints, with `…` for whatever is left out. A page's commands share one folder, one service and
// their shell variables. If it has `sql` blocks, they set up a PostgreSQL database, which is the target `shop`.

import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { codeBlocksOf, saveExamples } from '../support/page-examples.js';
import { createDatabase } from '../support/postgres.js';
import { MAIN, startProcess, startService } from '../support/service.js';

function stepsOf(page: string, url?: string) {
  const blocks = codeBlocksOf(page, url).filter(({ language }) => language === 'console');
  return blocks
    .flatMap(({ code }) => code.split(/^\$ /m).slice(1))
    .map((step) => step.match(/^(?<command>(?:.*\\\n)*.*)\n(?<printed>[\s\S]*)$/).groups);
}

function patternOf(printed: string) {
  const literal = (text) => text.replace(/[^\w\s]/gu, (sign) => `\\u{${sign.codePointAt(0).toString(16)}}`);
  return new RegExp(`^${printed.trimEnd().split('…').map(literal).join('.*')}\\s*$`, 'su');
}

async function targetOf(page: string) {
  const setUp = codeBlocksOf(page).filter(({ language }) => language === 'sql');
  if (setUp.length === 0) return undefined;
  const { url, query } = await createDatabase();
  for (const { code } of setUp) await query(code);
  return url;
}

const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && stepsOf(page).length > 0,
);

test.for(pages)('%s prints what it shows', async (page) => {
  const shop = await targetOf(page);
  const { url } = await startService({ targets: new Map(shop ? [['shop', shop]] : []) });
  const { folder } = saveExamples(page, url);
  const bin = join(folder, '.bin');
  mkdirSync(bin);
  writeFileSync(join(bin, 'rowmark'), `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`, { mode: 0o755 });
  // On a terminal curl shows no meter beside its output.
  writeFileSync(join(bin, '.curlrc'), 'silent\nshow-error\nnoproxy = "*"\n');
  const env = {
    ...process.env,
    PATH: `${bin}:${process.env.PATH}`,
    CURL_HOME: bin,
    NO_COLOR: '1',
    ROWMARK_TARGET_SHOP: shop,
  };
  const variables = join(bin, 'variables');
  writeFileSync(variables, '');

  for (const { command, printed } of stepsOf(page, url)) {
    const script = `exec 2>&1 </dev/null; set -a; . '${variables}'\n${command}\nexport -p > '${variables}'`;
    const { output, exited } = startProcess('bash', ['-c', script], { cwd: folder, env });
    await exited;
    expect(output.stdout, command).toMatch(patternOf(printed));
  }
});
