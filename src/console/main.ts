// The console's entry point: shows the page that the URL names, and accepts files dropped anywhere.

import { fill } from './dom.js';
import { JobList } from './job-list.js';
import { JobPage } from './job-page.js';
import { currentRoute, goTo } from './route.js';
import { forgetToken, poll, storedToken } from './service.js';
import { transfers } from './transfers.js';
import { UploadPage } from './upload-page.js';

const part = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

const main = part('main');
const jobList = new JobList(part('jobs'));
const uploadPage = new UploadPage();
let jobPage: JobPage | undefined;

function showRoute(): void {
  const route = currentRoute();
  if (jobPage && jobPage.id === route.job) {
    jobPage.show(route);
    return;
  }
  jobPage?.close();
  jobPage = route.job ? new JobPage(route.job, route, () => jobList.refresh()) : undefined;
  document.title = 'Rowmark';
  fill(main, (jobPage ?? uploadPage).element);
  main.querySelector('h1')?.focus();
  void jobList.refresh();
}

function takeDrop(event: DragEvent): void {
  document.body.classList.remove('dragging');
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault();
  if (jobPage?.upload.take(file)) return;
  uploadPage.take(file);
  goTo({});
}

addEventListener('hashchange', showRoute);
addEventListener('drop', takeDrop);
addEventListener('dragover', (event) => {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  document.body.classList.add('dragging');
});
addEventListener('dragleave', ({ relatedTarget }) => relatedTarget || document.body.classList.remove('dragging'));
addEventListener('beforeunload', (event) => {
  if ([...transfers.values()].some(({ isRunning }) => isRunning)) event.preventDefault();
});
part('skip').addEventListener('click', () => main.focus());
part('forget').addEventListener('click', forgetToken);
document.body.classList.toggle('has-token', storedToken() !== undefined);

showRoute();
void poll(() => jobList.refresh());
