import type { ColumnDefinitionBuilder, Kysely } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('loads')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('job_id', 'text', (column) => column.references('jobs.id').onDelete('set null'))
    .addColumn('target', 'text', required)
    .addColumn('request', 'text', required)
    .addColumn('created_at', 'bigint', required)
    .addColumn('rows', 'bigint', required)
    .addColumn('rejected', 'bigint', required)
    .addColumn('bytes', 'bigint', required)
    .addColumn('outcome', 'text')
    .addColumn('failure', 'text')
    .execute();

  await schema.createIndex('loads_of_job').on('loads').column('job_id').execute();
}
