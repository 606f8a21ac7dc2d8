#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { StartupError } from '../common/startup-error.js';
import { allCommands } from './commands.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const program = new Command('recordgate')
  .description('A GraphQL gateway over Neo4j for schemaless JSON and CSV.')
  .version(version);

for (const command of allCommands()) program.addCommand(command);

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof StartupError ? error.message : error);
  process.exit(1);
}
