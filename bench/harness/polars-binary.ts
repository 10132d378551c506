// Polars' binaries run on Node 20 but claim to need 22, so npm leaves them out there as it would any optional package.
// It does install one that is named explicitly. package.json cannot do that, or it would fit only one platform.
import { exec } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { progress } from './report.js';

const BENCH = new URL('../../', import.meta.url);

function platformName(): string {
  const { platform, arch } = process;
  if (platform !== 'linux') return `${platform}-${arch}${platform === 'win32' ? '-msvc' : ''}`;
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return `linux-${arch}-${header.glibcVersionRuntime ? 'gnu' : 'musl'}`;
}

export async function installPolarsBinary(): Promise<void> {
  const name = `nodejs-polars-${platformName()}`;
  if (existsSync(new URL(`node_modules/${name}`, BENCH))) return;
  const { dependencies } = JSON.parse(await readFile(new URL('package.json', BENCH), 'utf8'));
  progress(`installing ${name}`);
  await promisify(exec)(`npm install --no-save --ignore-scripts ${name}@${dependencies['nodejs-polars']}`, {
    cwd: BENCH,
  });
}
