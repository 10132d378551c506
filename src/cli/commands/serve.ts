import type { Command } from 'commander';
import { kernelParts } from '../../../workers/memory/heap.js';
import { SERVICE_SETTINGS } from '../../http/settings.js';
import { readTargets } from '../../loads/targets.js';
import { addSettingFlags, settingsOf } from '../terminal/flags.js';
import { addExamples } from '../terminal/help.js';

export function addServeCommand(program: Command): void {
  const command = program.command('serve').description('Run the HTTP service.');
  addSettingFlags(command, SERVICE_SETTINGS);
  command.addHelpText('after', '\nWith ROWMARK_TOKEN set, every request under /v1 needs it as a bearer token.');
  addExamples(command, {
    'rowmark serve --port 3000 --data-dir /var/lib/rowmark': 'on this machine alone',
    'ROWMARK_TOKEN=… rowmark serve --host 0.0.0.0': 'for a team',
  });
  command.action(async () => {
    const token = process.env.ROWMARK_TOKEN?.trim();
    const settings = {
      ...settingsOf(command, SERVICE_SETTINGS),
      token: token || undefined,
      targets: readTargets(process.env),
    };
    // A service that has no room for the heap must fail as it starts, and not with each upload.
    kernelParts();
    // Loaded here, so that the other commands start without the web server.
    const { buildService } = await import('../../http/app.js');
    const { app } = await buildService(settings);
    if (token === '') app.log.warn('ROWMARK_TOKEN is blank, so no token is asked for');
    const url = await app.listen({ host: settings.host, port: settings.port }).catch(async (error: unknown) => {
      await app.close();
      throw error;
    });

    // npm passes on a signal that the terminal has already sent, so a second signal must not force an exit.
    for (const signal of ['SIGTERM', 'SIGINT']) {
      process.on(signal, () => {
        app.log.info({ signal }, 'stopping once running requests have finished');
        void app.close();
      });
    }
    const curl = token ? 'curl -H "Authorization: Bearer $ROWMARK_TOKEN"' : 'curl';
    process.stdout.write(
      `Rowmark is listening on ${url}. Try:\n\n  printf 'id,note\\n1,hello\\n' | ${curl} --data-binary @- ${url}/v1/parse\n\n`,
    );
  });
}
