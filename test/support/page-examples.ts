// Runs the examples of a page as they are printed, so that the docs cannot drift from the product.

import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startProcess, temporaryFolder } from './service.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The fenced blocks of a page such as `docs/jobs.md`. With `url`, they speak to that service in place of port 8080. */
export function codeBlocksOf(page: string, url?: string) {
  const printed = readFileSync(join(ROOT, page), 'utf8');
  const text = url ? printed.replaceAll('localhost:8080', new URL(url).host) : printed;
  return [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({ language, code }));
}

/**
 * Saves each block that opens with its file's name, as in `// upload.mjs` or `# load.py`, in a folder from which
 * Rowmark and its packages can be imported. `start` runs one of them there with Node.
 */
export function saveExamples(page: string, url?: string) {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules', 'rowmark'), 'junction');
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  for (const { code } of codeBlocksOf(page, url)) {
    const name = code.match(/^(?:\/\/|#) ([\w-]+\.\w+)\n/)?.[1];
    if (name) writeFileSync(join(folder, name), code);
  }
  const start = (name: string, variables: Record<string, string> = {}) =>
    startProcess(process.execPath, [name], { cwd: folder, env: { ...process.env, ...variables } });
  return { folder, start };
}
