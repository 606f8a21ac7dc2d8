import { Command, Option } from 'commander';

export const EXIT = { failed: 1, usage: 2, unreachable: 3, partly: 4 } as const;

export interface GatewayFlags {
  readonly url: string;
  readonly key?: string;
}

const EXIT_CODES = `
Exit codes:
  0  done
  ${EXIT.failed}  the file or the request was refused, and nothing was written
  ${EXIT.usage}  wrong use of the command
  ${EXIT.unreachable}  the gateway or its database cannot be reached
  ${EXIT.partly}  stopped with a part written, or perhaps written; the message says where`;

/** A command that talks to a running gateway. */
export function gatewayCommand(name: string, examples: readonly string[]): Command {
  const url = new Option('--url <url>', "the gateway's address").env('RECORDGATE_URL');
  const key = new Option('--key <key>', 'an API key; the variable keeps it out of process lists');
  return new Command(name)
    .addOption(url.default('http://127.0.0.1:4000/graphql'))
    .addOption(key.env('RECORDGATE_KEY'))
    .addHelpText(
      'after',
      `\nExamples:\n${examples.map((line) => `  recordgate ${name} ${line}\n`).join('')}${EXIT_CODES}`,
    )
    .showHelpAfterError(`See recordgate ${name} --help.`)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT.usage));
}
