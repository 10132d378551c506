// The command has no store of its own. It finds the loads of its earlier runs in the target, by these hashes.

import { hash } from 'node:crypto';
import { resolve } from 'node:path';
import type { Dialect, Position } from '../../plan/layout.js';
import type { Plan } from '../../plan/plan.js';
import type { FileIdentity } from '../bookkeeping/bookkeeping.js';
import type { LoadSpec } from '../spec.js';
import type { LocalFile } from './local-file.js';

/** What detection made of a file. */
export interface Detected extends Pick<Plan, 'columns'> {
  dialect: Dialect;
  dataStart: Position;
}

/** A load has taken nothing from `offset` on. `fingerprint` is that of the bytes before it. */
export interface Prefix {
  offset: number;
  fingerprint: string;
  /** The hash of those bytes alone, without the options. Format 1 did not store it. */
  content?: string;
}

export interface CommandFile extends FileIdentity {
  restarts: boolean;
  prefixAt(offset: number): Promise<Prefix>;
  /** What detection would make of the file if it ended at `size`. */
  detectedUpTo(size: number): Promise<Detected>;
}

const hashOf = (value: unknown): string => hash('sha256', JSON.stringify(value));

export async function identify(
  { path, options, input, content, planUpTo }: LocalFile,
  { key }: LoadSpec,
  restarts: boolean,
): Promise<CommandFile> {
  // Not `maxErrors`, so that a load that it has stopped goes on under a higher one.
  const stated = { ...options, maxErrors: undefined };
  const prefixAt = async (offset: number): Promise<Prefix> => {
    const bytes = await content.upTo(offset);
    return { offset, fingerprint: hashOf([bytes, stated, key]), content: bytes };
  };
  const { fingerprint } = await prefixAt(input.size);
  const detected = detectedIn(input.plan);
  return {
    file: path === '-' ? fingerprint : hashOf(resolve(path)),
    fingerprint,
    reading: readingOf(detected),
    detected,
    restarts,
    prefixAt,
    detectedUpTo: async (size) => detectedIn(await planUpTo(size)),
  };
}

export function readingOf({ dialect, dataStart, columns }: Detected): string {
  return hashOf([dialect, dataStart, columns]);
}

/** Standard input has no path to hash. */
export function isPiped({ file, fingerprint }: Partial<FileIdentity>): boolean {
  return file === fingerprint;
}

function detectedIn({ layout: { dialect, dataStart }, columns }: Plan): Detected {
  return { dialect, dataStart, columns };
}
