import type { Command } from 'commander';
import { SERVICE_SETTINGS } from '../http/settings.js';
import { addSettingFlags, settingsOf } from './flags.js';

export function addServeCommand(program: Command): void {
  const command = program.command('serve').description('Run the HTTP service.');
  addSettingFlags(command, SERVICE_SETTINGS);
  command.action(async () => {
    const settings = settingsOf(command, SERVICE_SETTINGS);
    // Loaded here, so that the other commands start without the web server.
    const { buildService } = await import('../http/app.js');
    const { app } = await buildService(settings);
    const url = await app.listen({ host: settings.host, port: settings.port }).catch(async (error: unknown) => {
      await app.close();
      throw error;
    });

    // npm passes on a signal that the terminal has already sent, so a repeat must not count as impatience.
    for (const signal of ['SIGTERM', 'SIGINT']) {
      process.on(signal, () => {
        app.log.info({ signal }, 'stopping once running requests have finished');
        void app.close();
      });
    }
    process.stdout.write(
      `Rowmark is listening on ${url}. Try:\n\n  printf 'id,note\\n1,hello\\n' | curl --data-binary @- ${url}/v1/parse\n\n`,
    );
  });
}
