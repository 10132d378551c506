// The command keeps no state. It finds the loads of its earlier runs in the target, by these hashes.

import { hash } from 'node:crypto';
import { resolve } from 'node:path';
import { FAILURE_STATUS, RowmarkError } from '../../failures/failure.js';
import type { Plan } from '../../plan/plan.js';
import type { CommandFile, DetectedLayout, FileIdentity, Prefix } from '../file-identity.js';
import type { LoadSpec } from '../spec.js';
import type { LocalFile } from './local-file.js';

const hashOf = (value: unknown): string => hash('sha256', JSON.stringify(value));

export async function identify(
  { path, options, input, content, planUpTo, under }: LocalFile,
  spec: LoadSpec,
  restarts: boolean,
): Promise<CommandFile> {
  // Without `maxErrors`, so that a load that hit the limit can resume with a higher one.
  const stated = { ...options, maxErrors: undefined };
  const prefixAt = async (offset: number): Promise<Prefix> => {
    const bytes = await content.upTo(offset);
    return { offset, fingerprint: hashOf([bytes, stated, spec.key]), content: bytes };
  };
  const { fingerprint } = await prefixAt(input.size);
  const detected = detectedIn(input.plan);
  return {
    file: path === '-' ? fingerprint : hashOf(placeOf(path, input.plan)),
    fingerprint,
    layoutHash: layoutHashOf(detected),
    detected,
    restarts,
    prefixAt,
    detectedUpTo: async (size) => detectedIn(await planUpTo(size)),
    async under(dialect) {
      try {
        const file = await under(dialect);
        return { input: file.input, command: await identify(file, spec, restarts) };
      } catch (error) {
        if (error instanceof RowmarkError && FAILURE_STATUS[error.code] < 500) return undefined;
        throw error;
      }
    },
  };
}

/** Each entry of an archive and each sheet of a workbook counts as a file of its own. */
function placeOf(path: string, { layout: { contents } }: Plan): unknown {
  return contents ? [resolve(path), contents.entry, contents.sheet] : resolve(path);
}

export function layoutHashOf({ dialect, dataStart, columns }: DetectedLayout): string {
  return hashOf([dialect, dataStart, columns]);
}

/** Standard input has no path to hash. */
export function isPiped({ file, fingerprint }: Partial<FileIdentity>): boolean {
  return file === fingerprint;
}

function detectedIn({ layout: { dialect, dataStart }, columns }: Plan): DetectedLayout {
  return { dialect, dataStart, columns };
}
