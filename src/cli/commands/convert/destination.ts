// Where a conversion's bytes go. A file is written atomically, by renaming a temporary file.

import { randomUUID } from 'node:crypto';
import { closeSync, constants, openSync, rmSync, type Stats } from 'node:fs';
import { access, type FileHandle, open, readlink, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { writeFully } from '../../../base/write-fully.js';
import type { Parts } from '../../../engine/output/format-writer.js';
import { ignoreMissingFile } from '../../../failures/failure.js';
import { type Destination, STANDARD_OUTPUT } from '../../output.js';

const STANDARD_OUTPUT_PATH = /^(-|\/dev\/stdout|\/(dev|proc\/self)\/fd\/1)$/;

/** These may point to a file that the shell has open, which a rename must not replace. */
const DESCRIPTOR = /^\/(dev\/stderr|(dev|proc\/\w+)\/fd\/\d+)$/;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function destinationOf(path: string): Promise<Destination> {
  if (STANDARD_OUTPUT_PATH.test(path)) return STANDARD_OUTPUT;
  const existing = await stat(path).catch(ignoreMissingFile);
  if (DESCRIPTOR.test(path) || (existing && !existing.isFile()) || path.endsWith('/')) {
    return { isAtomic: false, isStandardOutput: false, write: ({ parts }) => writeInPlace(path, parts) };
  }
  const target = await followLinks(path);
  // A rename needs no permission on the file itself, so it would overwrite a read-only one.
  if (existing) await access(target, constants.W_OK);
  await access(dirname(target), constants.W_OK);
  return { isAtomic: true, isStandardOutput: false, write: ({ parts }) => replace(target, existing, parts) };
}

/** As `realpath`, but the last link may lead to a file that is yet to be made. */
async function followLinks(path: string): Promise<string> {
  const link = await readlink(path).catch(() => undefined);
  return link === undefined ? path : followLinks(resolve(await realpath(dirname(path)), link));
}

async function writeParts(file: FileHandle, parts: Parts): Promise<void> {
  for await (const part of parts) await writeFully(file, part, null);
}

async function writeInPlace(path: string, parts: Parts): Promise<void> {
  const file = await open(path, 'a');
  try {
    await writeParts(file, parts);
  } finally {
    await file.close();
  }
}

async function replace(target: string, existing: Stats | undefined, parts: Parts): Promise<void> {
  const temporary = join(dirname(target), `.rowmark-${randomUUID()}.part`);
  const discard = (): void => rmSync(temporary, { force: true });
  const stop = (signal: NodeJS.Signals): void => {
    discard();
    // With no listener left, the signal now ends the process as the shell expects.
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    // Created synchronously, so that no signal handler runs between the cleanup and the creation.
    closeSync(openSync(temporary, 'wx', existing ? 0o600 : 0o666));
    const file = await open(temporary, 'r+');
    try {
      await writeParts(file, parts);
      if (existing) await inheritAndSync(file, existing);
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } finally {
    discard();
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

/** Copies the owner and mode. The old file may be the only copy of the input, so the new one is fsynced first. */
async function inheritAndSync(file: FileHandle, { uid, gid, mode }: Stats): Promise<void> {
  // Only root may change a file's owner.
  await file.chown(uid, gid).catch(() => {});
  await file.chmod(mode);
  await file.sync();
}
