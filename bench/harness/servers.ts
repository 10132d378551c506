import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { cleanEnvironment, peerFile, stop, withFolder } from './processes.js';
import { ROWMARK_COMMAND } from './product.js';

const COMMANDS = {
  rowmark: [ROWMARK_COMMAND, 'serve', '--port', '0', '--log-level', 'silent'],
  udsv: [peerFile('udsv-server.js')],
  papa: [peerFile('papa-server.js')],
  fastifyPapa: [peerFile('fastify-papa-server.js')],
  null: [peerFile('null-server.js')],
  store: [peerFile('store-server.js')],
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
export function withServers<Name extends ServerName, Result>(
  names: Name[],
  use: (servers: Record<Name, Server>) => Promise<Result>,
  variables: Record<string, string> = {},
): Promise<Result> {
  return withFolder(async (folder) => {
    const env = { ...cleanEnvironment(), ...variables };
    const children: ChildProcess[] = [];
    try {
      const servers = {} as Record<Name, Server>;
      for (const name of names) {
        const child = spawn(process.execPath, COMMANDS[name], {
          cwd: folder,
          env,
          stdio: ['ignore', 'pipe', 'inherit'],
        });
        children.push(child);
        const port = await announcedPort(child.stdout);
        if (port === undefined || child.pid === undefined) throw new Error(`The ${name} server did not start.`);
        child.stdout.resume();
        servers[name] = { name, pid: child.pid, port, folder, shutDown: () => stop(child, 'SIGTERM') };
      }
      return await use(servers);
    } finally {
      await Promise.all(children.map((child) => stop(child, 'SIGKILL')));
    }
  });
}

async function announcedPort(output: Readable): Promise<number | undefined> {
  for await (const line of createInterface({ input: output })) {
    const address = /http:\/\/127\.0\.0\.1:(\d+)/.exec(line);
    if (address) return Number(address[1]);
  }
  return undefined;
}
