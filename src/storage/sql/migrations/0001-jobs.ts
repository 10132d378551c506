import type { ColumnDefinitionBuilder, CreateTableBuilder, Kysely } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  const tableOfJob = (name: string): CreateTableBuilder<string, string> =>
    schema
      .createTable(name)
      .addColumn('job_id', 'text', (column) => column.notNull().references('jobs.id').onDelete('cascade'));

  await schema
    .createTable('jobs')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('is_acknowledged', 'integer', required)
    .addColumn('idempotency_key', 'text', (column) => column.unique())
    .addColumn('fingerprint', 'text')
    .addColumn('created_at', 'bigint', required)
    .addColumn('touched_at', 'bigint', required)
    .addColumn('upload_length', 'bigint')
    .addColumn('uploaded', 'bigint', required)
    .addColumn('packing', 'text')
    .addColumn('inflated', 'bigint', required)
    .addColumn('is_inflated', 'integer', required)
    .addColumn('indexed', 'bigint', required)
    .addColumn('line', 'bigint', required)
    .addColumn('rows', 'bigint', required)
    .addColumn('errors', 'bigint', required)
    .addColumn('occurrences', 'text', required)
    .addColumn('outcome', 'text')
    .addColumn('failure', 'text')
    .execute();

  await tableOfJob('job_inputs')
    .addColumn('request', 'text', required)
    .addColumn('layout', 'text')
    .addPrimaryKeyConstraint('job_inputs_key', ['job_id'])
    .execute();

  await tableOfJob('segments')
    .addColumn('stream', 'text', required)
    .addColumn('start', 'bigint', required)
    .addColumn('length', 'bigint', required)
    .addColumn('name', 'text', required)
    .addPrimaryKeyConstraint('segments_key', ['job_id', 'stream', 'start'])
    .execute();

  await tableOfJob('marks')
    .addColumn('offset', 'bigint', required)
    .addColumn('line', 'bigint', required)
    .addColumn('rows', 'bigint', required)
    .addColumn('errors', 'bigint', required)
    .addPrimaryKeyConstraint('marks_key', ['job_id', 'offset'])
    .execute();

  await tableOfJob('checkpoints')
    .addColumn('consumer', 'text', required)
    .addColumn('offset', 'bigint', required)
    .addColumn('updated_at', 'bigint', required)
    .addPrimaryKeyConstraint('checkpoints_key', ['job_id', 'consumer'])
    .execute();

  await schema
    .createTable('deleted_jobs')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('deleted_at', 'bigint', required)
    .execute();
}
