import type { createDatabase } from './postgres.js';

/** Makes later sessions in the database act as a new role, which may create schemas and no more. Gives its name. */
export async function useNewRole({ url, query }: Awaited<ReturnType<typeof createDatabase>>) {
  const name = new URL(url).pathname.slice(1);
  await query(
    `create role ${name}; grant create on database ${name} to ${name}; alter database ${name} set role = ${name}`,
  );
  return name;
}
