import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { productFile } from './product.js';

const peer = (file: string): string => fileURLToPath(new URL(`../peers/${file}`, import.meta.url));

const COMMANDS = {
  rowmark: [fileURLToPath(productFile('src/cli/main.js')), 'serve', '--port', '0', '--log-level', 'silent'],
  udsv: [peer('udsv-server.js')],
  papa: [peer('papa-server.js')],
  fastifyPapa: [peer('fastify-papa-server.js')],
  null: [peer('null-server.js')],
  store: [peer('store-server.js')],
};

export type ServerName = keyof typeof COMMANDS;

export interface Server {
  name: ServerName;
  pid: number;
  port: number;
  /** Its working folder, which is removed with it. */
  folder: string;
  /** Lets it finish its work and exit. */
  shutDown(): Promise<void>;
}

/** Runs each server in a fresh process of its own, on a free loopback port, for as long as `use` takes. */
export async function withServers<Name extends ServerName, Result>(
  names: Name[],
  use: (servers: Record<Name, Server>) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'rowmark-bench-run-'));
  // The caller's own settings could point Rowmark at real data, or change what is measured.
  const env = Object.fromEntries(Object.entries(process.env).filter(([key]) => !key.startsWith('ROWMARK_')));
  const children: ChildProcess[] = [];
  try {
    const servers = {} as Record<Name, Server>;
    for (const name of names) {
      const child = spawn(process.execPath, COMMANDS[name], { cwd: folder, env, stdio: ['ignore', 'pipe', 'inherit'] });
      children.push(child);
      const port = await announcedPort(child.stdout);
      if (port === undefined || child.pid === undefined) throw new Error(`The ${name} server did not start.`);
      child.stdout.resume();
      servers[name] = { name, pid: child.pid, port, folder, shutDown: () => stop(child, 'SIGTERM') };
    }
    return await use(servers);
  } finally {
    await Promise.all(children.map((child) => stop(child, 'SIGKILL')));
    await rm(folder, { recursive: true, force: true });
  }
}

async function announcedPort(output: Readable): Promise<number | undefined> {
  for await (const line of createInterface({ input: output })) {
    const address = /http:\/\/127\.0\.0\.1:(\d+)/.exec(line);
    if (address) return Number(address[1]);
  }
  return undefined;
}

async function stop(child: ChildProcess, signal: NodeJS.Signals): Promise<void> {
  if (child.kill(signal)) await once(child, 'exit');
}
