/** A problem at start that the user can fix. Its message says how, and is all that the CLI prints. */
export class StartupError extends Error {
  override readonly name: string = 'StartupError';
}
