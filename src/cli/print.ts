import type { Rendering } from '../engine/formats/render.js';
import { RowmarkError } from '../schema/failure.js';
import type { Warning } from '../schema/layout.js';

/** Resolves once standard output no longer needs the bytes. */
export function print(bytes: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(bytes, (error) => (error ? reject(error) : resolve())));
}

export async function printRendering(rendering: Rendering): Promise<void> {
  try {
    for await (const part of rendering.parts) await print(part);
  } catch (error) {
    const lastWords = error instanceof RowmarkError ? rendering.fatal(error) : undefined;
    if (lastWords) await print(lastWords);
    throw error;
  }
}

export function printWarnings(warnings: Warning[]): void {
  for (const { code, message, count } of warnings) {
    process.stderr.write(`rowmark: warning: ${message} (${code}${count === undefined ? '' : `: ${count}`})\n`);
  }
}
