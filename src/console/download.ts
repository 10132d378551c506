import { addressOf } from '../client/address.js';
import type { Client, DownloadOptions, Job } from '../client/index.js';
import { actions, button, choices, element, failureNotice, fill, form, labelled, notice, openDialog } from './dom.js';
import { counted, nameOf } from './format.js';
import { storedToken, withClient } from './service.js';

declare global {
  interface Window {
    showSaveFilePicker?(options: { suggestedName: string }): Promise<FileSystemFileHandle>;
  }
}

interface Format {
  label: string;
  ending?: string;
  /** If unset, the original file is downloaded. */
  options?: DownloadOptions;
}

/** Table formats cannot carry bad records, so they are skipped. The dialog says so. */
const TABLE = { onError: 'skip' } as const;

const FORMATS: Record<string, Format> = {
  csv: { label: 'CSV', ending: 'csv', options: { ...TABLE, format: 'csv' } },
  excel: {
    label: 'CSV for Excel (with a byte order mark)',
    ending: 'csv',
    options: { ...TABLE, format: 'csv', outBom: true, outLineEnd: 'crlf' },
  },
  tsv: { label: 'TSV', ending: 'tsv', options: { ...TABLE, format: 'tsv' } },
  ndjson: { label: 'NDJSON, with positions', ending: 'ndjson', options: { format: 'ndjson', bare: false } },
  json: { label: 'JSON, with positions', ending: 'json', options: { format: 'json', bare: false } },
  parquet: { label: 'Parquet', ending: 'parquet', options: { ...TABLE, format: 'parquet' } },
  arrow: { label: 'Arrow stream', ending: 'arrows', options: { ...TABLE, format: 'arrow' } },
  npy: { label: 'NumPy array (numbers only)', ending: 'npy', options: { ...TABLE, format: 'npy' } },
  report: {
    label: 'Report of the bad records',
    ending: 'report.ndjson',
    options: { format: 'report', bare: false, onError: 'report' },
  },
  source: { label: 'The file as it was uploaded' },
};

/** Long enough for the browser to start reading a Blob URL. */
const BLOB_KEPT_MS = 60_000;

export function openDownloadDialog(job: Job): void {
  const stop = new AbortController();
  const select = element('select', {}, choices(Object.entries(FORMATS).map(([name, { label }]) => [name, label])));
  const note = element('div', { class: 'stack' });
  const submit = element('button', { class: 'primary' }, 'Download');
  const chosen = (): Format => FORMATS[select.value] as Format;
  const showNote = (): void => {
    const leftOut = `This format leaves out ${counted(job.errors, 'bad record')}. The report lists what is missing.`;
    fill(note, job.errors > 0 && chosen().options?.onError === 'skip' && notice('warning', leftOut));
  };
  const start = async (): Promise<void> => {
    submit.disabled = true;
    fill(submit, 'Downloading…');
    try {
      await withClient((client) => save(client, job, chosen(), stop.signal));
      dialog.close();
    } catch (error) {
      const wasCancelled = error instanceof DOMException && error.name === 'AbortError';
      if (!wasCancelled) fill(note, failureNotice(error));
    }
    submit.disabled = false;
    fill(submit, 'Download');
  };
  const buttons = actions(
    button('Cancel', () => dialog.close()),
    submit,
  );
  const dialog = openDialog('Download', '', form('stack', start, labelled('Format', select), note, buttons));
  dialog.addEventListener('close', () => stop.abort());
  select.addEventListener('change', showNote);
  showNote();
}

/** A link streams to disk but cannot send a token. With a token, the stream goes to a chosen file, or else to a Blob. */
async function save(client: Client, job: Job, { ending, options: stated }: Format, signal: AbortSignal): Promise<void> {
  const stored = nameOf(job).replace(/\.gz$/i, '');
  const name = ending ? `${stored.replace(/\.\w{1,5}$/, '')}.${ending}` : stored;
  // Never skip more records than the dialog announced. npy could, because text is a bad value there.
  const isCounted = stated?.onError === 'skip';
  const options: DownloadOptions | undefined = isCounted
    ? { ...stated, ...(job.errors > 0 ? { maxErrors: job.errors } : { onError: 'fail' }) }
    : stated;
  // The page cannot see a link's failure, so the first rows are requested here as a check.
  if (options) await (await client.download(job.id, { ...options, limit: 20, signal })).pipeTo(new WritableStream());
  if (storedToken() === undefined)
    return followLink(addressOf(['jobs', job.id, options ? 'rows' : 'source'], options), name);

  const target = await window.showSaveFilePicker?.({ suggestedName: name });
  const bytes = await (options
    ? client.download(job.id, { ...options, signal })
    : client.downloadSource(job.id, { signal }));
  // The file is replaced only if the stream completes.
  if (target) return bytes.pipeTo(await target.createWritable());
  const address = URL.createObjectURL(await new Response(bytes).blob());
  followLink(address, name);
  setTimeout(() => URL.revokeObjectURL(address), BLOB_KEPT_MS);
}

function followLink(href: string, name: string): void {
  element('a', { href, download: name }).click();
}
