import { fstatSync, write } from 'node:fs';
import { promisify } from 'node:util';
import type { Rendering } from '../../engine/output/render.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Warning } from '../../plan/layout.js';
import { describeWarning } from './messages.js';

const writeAsync = promisify(write);

/** Resolves once standard output no longer needs the bytes. */
export function print(bytes: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(bytes, (error) => (error ? reject(error) : resolve())));
}

/** `process.stdout` would write a file on this thread, which meanwhile could hand no chunk to the workers. */
async function printToFile(bytes: Uint8Array): Promise<void> {
  for (let written = 0; written < bytes.length; ) written += (await writeAsync(1, bytes, written)).bytesWritten;
}

export async function printRendering(rendering: Rendering): Promise<void> {
  const printPart = fstatSync(1).isFile() ? printToFile : print;
  try {
    for await (const part of rendering.parts) await printPart(part);
  } catch (error) {
    const ending = error instanceof RowmarkError ? rendering.fatal(error) : undefined;
    if (ending) await print(ending);
    throw error;
  }
}

export function printWarnings(warnings: Warning[]): void {
  for (const warning of warnings) process.stderr.write(`rowmark: warning: ${describeWarning(warning)}\n`);
}
