import { hasCode } from '../client/failure.js';
import type { Checkpoint, Job } from '../client/index.js';
import { Consumers } from './consumers.js';
import { actions, button, element, emptyState, failureNotice, fill, notice, openDialog } from './dom.js';
import { openDownloadDialog } from './download.js';
import { counted, nameOf, percent, sizeOf, summarizeDialect, timeOf, visible } from './format.js';
import { RecordsPanel } from './records-panel.js';
import { goTo, type Route } from './route.js';
import { poll, withClient } from './service.js';
import { transfers } from './transfers.js';
import { UploadPanel } from './upload-panel.js';
import { jobWarning } from './warnings.js';

/** One job, kept up to date until the page is closed. */
export class JobPage {
  readonly element = element('div', { class: 'page' });
  readonly id: string;
  readonly upload: UploadPanel;
  readonly #closing = new AbortController();
  readonly #heading = element('h1', { tabindex: -1 });
  readonly #state = element('span');
  readonly #facts = element('p', { class: 'facts' });
  readonly #traits = element('ul', { class: 'traits', 'aria-label': 'Dialect' });
  readonly #download = button(
    'Download',
    () => this.#job?.state === 'ready' && openDownloadDialog(this.#job),
    'primary',
  );
  readonly #notices = element('div', { class: 'stack' });
  readonly #consumers = new Consumers();
  readonly #onChange: () => void;
  #records: RecordsPanel | undefined;
  #job: Job | undefined;
  #checkpoints: Checkpoint[] = [];
  #route: Route;

  /** `onChange` is called when the job changes state or is deleted. */
  constructor(id: string, route: Route, onChange: () => void) {
    this.id = id;
    this.#route = route;
    this.#onChange = onChange;
    this.upload = new UploadPanel(id, this.#closing.signal);
    void this.#follow();
  }

  show(route: Route): void {
    this.#route = route;
    this.#records?.show(route);
  }

  close(): void {
    this.#closing.abort();
  }

  async #follow(): Promise<void> {
    const { signal } = this.#closing;
    const onRetry = (): void => {
      if (!this.#job) fill(this.element, notice('warning', 'The service does not answer. Trying again…'));
    };
    try {
      await withClient(async (client) => {
        for await (const job of client.followJob(this.id, { signal, onRetry })) this.#update(job);
      });
    } catch (error) {
      this.#showFailure(error);
    }
  }

  async #refreshConsumers(): Promise<void> {
    try {
      this.#checkpoints = await withClient((client) =>
        client.listCheckpoints(this.id, { signal: this.#closing.signal }),
      );
      if (this.#job) this.#consumers.show(this.#job, this.#checkpoints);
    } catch (error) {
      // The job list already reports an unreachable service.
      if (hasCode(error, 'not_found')) this.#showFailure(error);
    }
  }

  #showFailure(error: unknown): void {
    if (this.#closing.signal.aborted) return;
    this.close();
    const isGone = hasCode(error, 'not_found');
    const gone = emptyState('There is no such job', 'It may have been deleted, or have expired.');
    fill(
      this.element,
      isGone
        ? gone
        : failureNotice(
            error,
            button('Reload', () => location.reload()),
          ),
    );
  }

  #update(job: Job): void {
    if (job.state !== this.#job?.state) this.#onChange();
    this.#job = job;
    if (this.#records) this.#records.update(job);
    else this.#build(job);

    const { state, errors, failure } = job;
    this.#state.className = `badge ${state}`;
    fill(this.#state, state === 'indexing' ? `indexing ${percent(job.indexed, job.size || 1)}` : state);
    const facts = [
      sizeOf(job.size),
      counted(job.rows, 'row'),
      counted(errors, 'bad record'),
      counted(job.columns.length, 'column'),
      timeOf(job.createdAt),
    ];
    fill(
      this.#facts,
      facts.map((fact) => element('span', {}, fact)),
    );
    fill(
      this.#traits,
      (job.dialect ? summarizeDialect(job.dialect) : []).map((trait) => element('li', {}, visible(trait))),
    );
    fill(
      this.#notices,
      failure && notice('failure', `This job has failed. ${failure.message}`),
      job.warnings.map((warning) => jobWarning(warning, job.id)),
    );
    this.#download.ariaDisabled = state === 'ready' ? null : 'true';
    if (failure) transfers.get(job.id)?.pause();
    this.upload.show(job);
    this.#consumers.show(job, this.#checkpoints);
    // Such a job has no readable records, and its failure is already shown.
    for (const part of [this.#records, this.#consumers])
      part?.element.toggleAttribute('hidden', Boolean(failure && !job.dialect));
  }

  #build(job: Job): void {
    const { signal } = this.#closing;
    this.#records = new RecordsPanel(job, this.#route, signal);
    fill(this.#heading, visible(nameOf(job)));
    document.title = `${visible(nameOf(job))} · Rowmark`;
    const title = element(
      'div',
      {},
      element('div', { class: 'named' }, this.#heading, this.#state),
      this.#facts,
      this.#traits,
    );
    const buttons = actions(
      button('Delete', () => this.#confirmDeletion(job)),
      this.#download,
    );
    const header = element('header', { class: 'title' }, title, buttons);
    fill(this.element, header, this.upload.element, this.#notices, this.#consumers.element, this.#records.element);
    this.#heading.focus();
    void poll(() => this.#refreshConsumers(), signal);
  }

  #confirmDeletion(job: Job): void {
    const note = element('div', { class: 'stack' });
    const remove = async (): Promise<void> => {
      try {
        await withClient((client) => client.deleteJob(job.id));
      } catch (error) {
        if (!hasCode(error, 'not_found')) return fill(note, failureNotice(error));
      }
      transfers.get(job.id)?.pause();
      transfers.delete(job.id);
      dialog.close();
      goTo({});
      this.#onChange();
    };
    const dialog = openDialog(
      'Delete this job?',
      '',
      element('p', {}, element('strong', {}, visible(nameOf(job))), ' and its checkpoints will be removed for good.'),
      note,
      actions(
        button('Cancel', () => dialog.close()),
        button('Delete job', remove, 'danger'),
      ),
    );
  }
}
