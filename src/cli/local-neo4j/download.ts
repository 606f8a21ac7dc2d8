import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { StartupError } from '../../common/startup-error.js';
import { explainFileError, quoteLines } from './start-failure.js';
import { onOutputLine } from './tethered-process.js';

const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
const MAVEN_ARGUMENTS = ['--batch-mode', COPY_JARS, '-DincludeScope=runtime', '-DoutputDirectory=lib'];
const PROGRESS_INTERVAL_MS = 3000;

type Report = (message: string) => void;

/** The folder of Neo4j's jars in the user's cache. Maven fills it the first time. */
export async function obtainJars(
  version: string,
  env: NodeJS.ProcessEnv,
  report: Report,
  signal?: AbortSignal,
): Promise<string> {
  const cache = join(userCacheFolder(env), 'recordgate');
  const folder = join(cache, `neo4j-${version}`);
  await fillOnce(folder, async (draft) => {
    report(`Getting Neo4j ${version} through Maven, into ${folder}. This happens only once.`);
    await writeFile(join(draft, 'pom.xml'), pom(version));
    await runMaven(draft, env, report, signal).catch((error: NodeJS.ErrnoException) => {
      throw error.syscall === 'spawn mvn' ? mavenMissing() : error;
    });
  }).catch(explainFileError(`the cache folder ${cache}`, 'XDG_CACHE_HOME'));
  return join(folder, 'lib');
}

async function runMaven(
  cwd: string,
  env: NodeJS.ProcessEnv,
  report: Report,
  signal?: AbortSignal,
): Promise<void> {
  // On Windows `mvn` is a batch file, which only a shell can run.
  const maven = spawn('mvn', MAVEN_ARGUMENTS, { cwd, env, signal, shell: process.platform === 'win32' });
  const lines: string[] = [];
  onOutputLine(maven, (line) => lines.push(line));
  const progress = setInterval(() => {
    const files = lines.filter((line) => line.includes('Downloaded from')).length;
    report(`Maven is at work: ${files} files downloaded so far.`);
  }, PROGRESS_INTERVAL_MS);
  const [exitCode] = await once(maven, 'close').finally(() => clearInterval(progress));
  if (exitCode === 0) return;
  // A shell that finds no `mvn` says so in its own words and language, without Maven's `[INFO]` or `[ERROR]`.
  throw lines.some((line) => /^\[[A-Z]+\]/.test(line)) ? mavenFailed(lines) : mavenMissing(lines);
}

function pom(version: string): string {
  return `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>recordgate</groupId>
  <artifactId>local-neo4j</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>${version}</version>
    </dependency>
  </dependencies>
</project>
`;
}

function mavenMissing(lines: readonly string[] = []): StartupError {
  return new StartupError(
    'Maven is needed once, to download the local Neo4j, but the PATH has no mvn that runs.\n' +
      quoteLines(lines.slice(-5)) +
      'Install Maven 3.6.3 or later, or set NEO4J_URI to use an existing Neo4j.',
  );
}

function mavenFailed(lines: readonly string[]): StartupError {
  // Maven's first error is the reason; those after it are general advice.
  const reason = lines.find((line) => line.startsWith('[ERROR]'));
  return new StartupError(
    `Maven could not download Neo4j:\n${quoteLines(reason ? [reason] : lines.slice(-5))}` +
      'Check the network, any proxy or mirror in ~/.m2/settings.xml, and RECORDGATE_NEO4J_VERSION if you ' +
      'set it. Or set NEO4J_URI to use an existing Neo4j.',
  );
}

const DRAFT_PREFIX = '.draft-';
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

function userCacheFolder(env: NodeJS.ProcessEnv): string {
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) return env.XDG_CACHE_HOME;
  if (process.platform === 'win32') return env.LOCALAPPDATA || join(homedir(), 'AppData', 'Local');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

/**
 * Makes sure that `folder` exists, and is whole if it does: `fill` works in a draft that is then
 * renamed. Processes that race each fill a draft of their own, and the first to finish wins.
 */
export async function fillOnce(folder: string, fill: (draft: string) => Promise<void>): Promise<void> {
  if (existsSync(folder)) return;
  const parent = dirname(folder);
  await mkdir(parent, { recursive: true });
  await removeAbandonedDrafts(parent);
  const draft = await mkdtemp(join(parent, DRAFT_PREFIX));
  try {
    await fill(draft);
    await rename(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function removeAbandonedDrafts(parent: string): Promise<void> {
  const drafts = (await readdir(parent)).filter((name) => name.startsWith(DRAFT_PREFIX));
  for (const draft of drafts.map((name) => join(parent, name))) {
    // Its owner may finish, and take it away, at any moment.
    const stats = await stat(draft).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) {
      await rm(draft, { recursive: true, force: true });
    }
  }
}
