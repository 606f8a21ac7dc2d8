import type { Command } from 'commander';
import { type GatewayFlags, gatewayCommand } from './gateway-command.js';

export function restoreCommand(): Command {
  return gatewayCommand('restore', ['shop.jsonl'])
    .summary('load a dump into an empty project')
    .description("Loads a dump into the key's project, which must be empty. It needs the admin scope.")
    .argument('<file>', 'a file that recordgate dump wrote')
    .action(async (file: string, flags: GatewayFlags) =>
      (await import('../transfer/restore.js')).runRestore(file, flags),
    );
}
