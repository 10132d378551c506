// Runs every `console` block of the README and the docs: a line that starts with `$ ` is a command, and the lines under
// it are what it prints, with `…` for whatever is left out. A page's commands share one folder and one service.

import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { codeBlocksOf, saveExamples } from '../support/page-examples.js';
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

const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && stepsOf(page).length > 0,
);

test.for(pages)('%s prints what it shows', async (page) => {
  const { url } = await startService();
  const { folder } = saveExamples(page, url);
  const bin = join(folder, '.bin');
  mkdirSync(bin);
  writeFileSync(join(bin, 'rowmark'), `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`, { mode: 0o755 });
  // On a terminal curl shows no meter beside its output.
  writeFileSync(join(bin, '.curlrc'), 'silent\nshow-error\nnoproxy = "*"\n');
  const env = { ...process.env, PATH: `${bin}:${process.env.PATH}`, CURL_HOME: bin, NO_COLOR: '1' };

  for (const { command, printed } of stepsOf(page, url)) {
    const { output, exited } = startProcess('bash', ['-c', `exec 2>&1 </dev/null\n${command}`], { cwd: folder, env });
    await exited;
    expect(output.stdout, command).toMatch(patternOf(printed));
  }
});
